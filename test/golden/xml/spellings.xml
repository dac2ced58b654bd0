<?xml version="1.0" encoding="utf-8"?>
<Spellings xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Doubles>
    <double>1e+21</double>
    <double>1e-7</double>
    <double>1000000000000000</double>
    <double>1.7976931348623157e+308</double>
    <double>4.9406564584124654e-324</double>
    <double>0.30000000000000004</double>
    <double>3.3038020224336878e-283</double>
    <double>7.4109846876186982e-323</double>
  </Doubles>
  <Floats>
    <float>3.4028235e+38</float>
    <float>1e-45</float>
    <float>16777216</float>
  </Floats>
  <Blanks>
    <string><![CDATA[ ]]></string>
    <string><![CDATA[
	]]></string>
    <string><![CDATA[]]>&#13;<![CDATA[
]]></string>
    <string>a&#xD;
b&#xD;</string>
  </Blanks>
  <Blank><![CDATA[  ]]></Blank>
  <Plain xsi:type="Animal" Name="Any" />
</Spellings>
<?xml version="1.0" encoding="utf-8"?>
<Spellings xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <Doubles>
    <double>1E+21</double>
    <double>1E-07</double>
    <double>1E+15</double>
    <double>1.7976931348623157E+308</double>
    <double>4.94065645841247E-324</double>
    <double>0.30000000000000004</double>
    <double>3.3038020224336878E-283</double>
    <double>7.4109846876187E-323</double>
  </Doubles>
  <Floats>
    <float>3.40282347E+38</float>
    <float>1.401298E-45</float>
    <float>16777216</float>
  </Floats>
  <Blanks>
    <string> </string>
    <string>
	</string>
    <string>&#xD;
</string>
    <string>a&#xD;
b&#xD;</string>
  </Blanks>
  <Blank>  </Blank>
  <Plain Name="Any" />
</Spellings>
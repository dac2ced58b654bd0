<?xml version="1.0" encoding="utf-8"?>
<Everyday xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <version>2</version>
  <events>
    <anyType xsi:type="move">
      <type>move</type>
      <x>1</x>
    </anyType>
    <anyType xsi:type="Chat">
      <type>chat</type>
      <text>hi</text>
    </anyType>
  </events>
  <kinds>
    <anyType xsi:type="xsd:string">1</anyType>
    <anyType xsi:type="xsd:double">1</anyType>
    <anyType xsi:type="ArrayOfBoolean">
      <boolean>true</boolean>
    </anyType>
    <anyType xsi:type="xsd:dateTime">1970-01-01T00:00:00Z</anyType>
  </kinds>
  <words>
    <anyType xsi:type="auto">auto</anyType>
    <anyType xsi:type="xsd:double">0</anyType>
    <anyType xsi:type="xsd:string">two words</anyType>
  </words>
  <ids>
    <guid>00112233-4455-6677-8899-aabbccddeeff</guid>
  </ids>
  <sizes>
    <unsignedLong>9007199254740991</unsignedLong>
  </sizes>
  <heats>
    <double>0.3</double>
  </heats>
  <extras>
    <string>{"a":[1,"&lt;",null]}</string>
  </extras>
</Everyday>
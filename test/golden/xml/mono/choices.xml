<?xml version="1.0" encoding="utf-8"?>
<settings xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <remove key="a" />
  <add key="a" value="1" />
  <note xmlns="urn:example:dc">why</note>
  <count>7</count>
  <remove key="b" />
  <add key="c" value="2" />
  <pipe>main</pipe>
  <modules>
    <add key="m" value="3" />
    <remove key="n" />
  </modules>
</settings>
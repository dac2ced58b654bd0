<?xml version="1.0" encoding="utf-8"?>
<Order xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns="urn:example:order">
  <Plain>
    <Sizes xmlns="urn:example:part">
      <int>1</int>
    </Sizes>
  </Plain>
  <Derived xmlns:q1="urn:example:bolt" xsi:type="q1:Bolt">
    <Sizes xmlns="urn:example:part">
      <int>1</int>
    </Sizes>
    <Pitch xmlns="urn:example:bolt">2</Pitch>
  </Derived>
</Order>
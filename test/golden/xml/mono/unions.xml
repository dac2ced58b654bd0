<?xml version="1.0" encoding="utf-8"?>
<Zoo xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns="urn:example:zoo">
  <Star xsi:type="Dog" Name="Rex">
    <Good>true</Good>
  </Star>
  <Animals>
    <Animal xsi:type="Cat" Name="Tom">
      <Lives>9</Lives>
    </Animal>
    <Animal xsi:type="Dog" Name="Bo">
      <Good>false</Good>
    </Animal>
    <Animal xsi:nil="true" />
  </Animals>
  <Guest xsi:type="Cat" Name="Kit">
    <Lives>1</Lives>
  </Guest>
</Zoo>
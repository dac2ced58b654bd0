<?xml version="1.0" encoding="utf-8"?>
<Enums xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Mode="Write Run">
  <Rights>
    <Access />
    <Access>Read</Access>
    <Access>Both</Access>
    <Access>Read Run</Access>
    <Access>Read Write Both Run</Access>
  </Rights>
  <Rated>G</Rated>
  <Rated>PG-13</Rated>
  <Rated>Not Rated</Rated>
</Enums>
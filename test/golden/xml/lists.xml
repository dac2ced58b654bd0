<?xml version="1.0" encoding="utf-8"?>
<Lists xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" Spaced="1 2 3">
  <Grid>
    <ArrayOfInt>
      <int>1</int>
      <int>2</int>
    </ArrayOfInt>
    <ArrayOfInt />
  </Grid>
  <Cube>
    <ArrayOfArrayOfString>
      <ArrayOfString>
        <string>a</string>
        <string xsi:nil="true" />
      </ArrayOfString>
    </ArrayOfArrayOfString>
  </Cube>
  <Gaps>
    <int>1</int>
    <int xsi:nil="true" />
  </Gaps>
  <Points>
    <Point X="1" Y="2" />
    <Point xsi:nil="true" />
  </Points>
  <Set>
    <unsignedInt>7</unsignedInt>
    <unsignedInt>3</unsignedInt>
  </Set>
  <Octets>
    <unsignedByte>1</unsignedByte>
  </Octets>
  <Blobs>
    <base64Binary>AQI=</base64Binary>
  </Blobs>
  <Samples>
    <short>-1</short>
    <short>1</short>
  </Samples>
  <Renamed>
    <Flag>true</Flag>
  </Renamed>
  <Map>
    <Entry>
      <Key>a</Key>
      <Value>1</Value>
    </Entry>
  </Map>
  <Pairs>
    <ValueTupleOfInt32String>
      <Item1>1</Item1>
      <Item2>one</Item2>
    </ValueTupleOfInt32String>
  </Pairs>
  <Nil xsi:nil="true" />
</Lists>
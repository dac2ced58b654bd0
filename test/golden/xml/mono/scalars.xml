<?xml version="1.0" encoding="utf-8"?>
<Scalars xmlns:xsd="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <I8>-128</I8>
  <U8>255</U8>
  <I16>-32768</I16>
  <U16>65535</U16>
  <I32>-2147483648</I32>
  <U32>4294967295</U32>
  <I64>-9223372036854775808</I64>
  <U64>18446744073709551615</U64>
  <Floats>
    <float>0.1</float>
    <float>-1.5</float>
    <float>NaN</float>
    <float>-INF</float>
  </Floats>
  <Doubles>
    <double>0.1</double>
    <double>123456.789</double>
    <double>NaN</double>
    <double>INF</double>
  </Doubles>
  <Price>-1234.5600</Price>
  <Id>00112233-4455-6677-8899-aabbccddeeff</Id>
  <Letter>233</Letter>
  <Dates>
    <dateTime>0001-01-01T00:00:00Z</dateTime>
    <dateTime>2020-02-29T01:02:03.5Z</dateTime>
    <dateTime>9999-12-31T23:59:59.99Z</dateTime>
  </Dates>
  <Nothing />
  <Empty />
</Scalars>
// Writes the files in this folder with XmlSerializer (they are from Mono 6.8). Then it reads each of bytecast's own
// documents in the folder above, and checks that it holds the same values. From this folder:
//   mcs Cases.cs ../../../vectors/dotnet/Vectors.cs -main:Cases -out:$TMP/cases.exe && mono $TMP/cases.exe
using System;
using System.Collections.Generic;
using System.IO;
using System.Text;
using System.Xml;
using System.Xml.Serialization;

[Flags] public enum Access { Read = 1, Write = 2, Both = 3, Run = 8 }
public enum Rating { G, [XmlEnum("PG-13")] Teen, [XmlEnum("Not Rated")] Unrated }

public class Scalars {
  public sbyte I8;
  public byte U8;
  public short I16;
  public ushort U16;
  public int I32;
  public uint U32;
  public long I64;
  public ulong U64;
  public float[] Floats;
  public double[] Doubles;
  public decimal Price;
  public Guid Id;
  public char Letter;
  public DateTime[] Dates;
  public byte[] Nothing;
  public string Empty;

  public static Scalars Sample() => new Scalars {
    I8 = -128,
    U8 = 255,
    I16 = -32768,
    U16 = 65535,
    I32 = int.MinValue,
    U32 = uint.MaxValue,
    I64 = long.MinValue,
    U64 = ulong.MaxValue,
    Floats = new float[] { 0.1f, -1.5f, float.NaN, float.NegativeInfinity },
    Doubles = new double[] { 0.1, 123456.789, double.NaN, double.PositiveInfinity },
    Price = -1234.5600m,
    Id = new Guid("00112233-4455-6677-8899-aabbccddeeff"),
    Letter = 'é',
    Dates = new DateTime[] {
      new DateTime(1, 1, 1, 0, 0, 0, DateTimeKind.Utc), new DateTime(2020, 2, 29, 1, 2, 3, 500, DateTimeKind.Utc),
      new DateTime(9999, 12, 31, 23, 59, 59, 990, DateTimeKind.Utc),
    },
    Nothing = new byte[] {},
    Empty = "",
  };
}

public class Enums {
  public Access[] Rights;
  [XmlElement("Rated")] public Rating[] Ratings;
  [XmlAttribute] public Access Mode;

  public static Enums Sample() => new Enums {
    Rights = new Access[] { 0, Access.Read, Access.Both, Access.Read | Access.Run, Access.Both | Access.Run },
    Ratings = new Rating[] { Rating.G, Rating.Teen, Rating.Unrated },
    Mode = Access.Write | Access.Run,
  };
}

public class Point { [XmlAttribute] public int X; [XmlAttribute] public int Y; }
public class Entry { public string Key; public int Value; }

public class Lists {
  public int[][] Grid;
  public string[][][] Cube;
  public int?[] Gaps;
  public List<Point> Points;
  public HashSet<uint> Set;
  public List<byte> Octets;
  public byte[][] Blobs;
  public short[] Samples;
  [XmlArray("Renamed"), XmlArrayItem("Flag")] public bool[] Flags;
  public Entry[] Map;
  public (int, string)[] Pairs;
  [XmlArray(IsNullable = true)] public int[] Nil;
  public int[] Absent;
  [XmlAttribute] public int[] Spaced;

  public static Lists Sample() => new Lists {
    Grid = new int[][] { new[] { 1, 2 }, new int[0] },
    Cube = new string[][][] { new[] { new[] { "a", null } } },
    Gaps = new int?[] { 1, null },
    Points = new List<Point> { new Point { X = 1, Y = 2 }, null },
    Set = new HashSet<uint> { 7, 3 },
    Octets = new List<byte> { 1 },
    Blobs = new byte[][] { new byte[] { 1, 2 } },
    Samples = new short[] { -1, 1 },
    Flags = new bool[] { true },
    Map = new Entry[] { new Entry { Key = "a", Value = 1 } },
    Pairs = new (int, string)[] { (1, "one") },
    Nil = null,
    Absent = null,
    Spaced = new int[] { 1, 2, 3 },
  };
}

[XmlInclude(typeof(Cat)), XmlInclude(typeof(Dog))]
public class Animal { [XmlAttribute] public string Name; }
public class Cat : Animal { public int Lives; }
public class Dog : Animal { public bool Good; }

[XmlRoot(Namespace = "urn:example:zoo")]
public class Zoo {
  public Animal Star;
  public Animal[] Animals;
  [XmlElement("Guest")] public Animal[] Guests;

  public static Zoo Sample() => new Zoo {
    Star = new Dog { Name = "Rex", Good = true },
    Animals = new Animal[] { new Cat { Name = "Tom", Lives = 9 }, new Dog { Name = "Bo" }, null },
    Guests = new Animal[] { new Cat { Name = "Kit", Lives = 1 } },
  };
}

public class Price { [XmlAttribute("currency")] public string Currency; [XmlText] public decimal Amount; }
public class Note { [XmlAttribute("xml:lang")] public string Language; [XmlText] public string Body; }
public class Mixed { [XmlText] public string Body; public int Count; }

public class Texts {
  [XmlAttribute] public string Title;
  public string Lines;
  public Price Price;
  public Note Note;
  public Mixed Mixed;

  public static Texts Sample() => new Texts {
    Title = " a\tb\r\nc \"<&>' ",
    Lines = " one\n\ttwo ]]> 東京 😀 ",
    Price = new Price { Currency = "EUR", Amount = 9.90m },
    Note = new Note { Language = "en", Body = "x < y" },
    Mixed = new Mixed { Body = "text", Count = 2 },
  };
}

[XmlRoot("Part", Namespace = "urn:example:part"), XmlInclude(typeof(Bolt))]
public class Part { public int[] Sizes; }
[XmlRoot("Bolt", Namespace = "urn:example:bolt")]
public class Bolt : Part { public int Pitch; }
[XmlRoot("Order", Namespace = "urn:example:order")]
public class Namespaces { public Part Plain; public Part Derived; }

// Here .NET spells values in another way than bytecast, and each reads the other's.
public class Spellings {
  public double[] Doubles;
  public float[] Floats;
  public string[] Blanks;
  public Note Blank;
  public Animal Plain;

  public static Spellings Sample() => new Spellings {
    Doubles = new double[] { 1e21, 1e-7, 1e15, double.MaxValue, double.Epsilon, 0.1 + 0.2,
      3.3038020224336878e-283, 15 * double.Epsilon },
    Floats = new float[] { float.MaxValue, float.Epsilon, 16777216f },
    Blanks = new string[] { " ", "\n\t", "\r\n", "a\r\nb\r" },
    Blank = new Note { Body = "  " },
    Plain = new Animal { Name = "Any" },
  };
}

static class Cases {
  static string Write(XmlSerializer serializer, object value) {
    var stream = new MemoryStream();
    var settings = new XmlWriterSettings {
      Indent = true, Encoding = new UTF8Encoding(false), NewLineHandling = NewLineHandling.Entitize,
    };
    using (var writer = XmlWriter.Create(stream, settings)) serializer.Serialize(writer, value);
    return Encoding.UTF8.GetString(stream.ToArray());
  }

  static object Read(XmlSerializer serializer, string path) {
    serializer.UnknownElement += (_, found) => { throw new Exception("unknown element " + found.Element.Name); };
    using (var file = File.OpenRead(path)) return serializer.Deserialize(file);
  }

  static int failures;

  static void Check(string name, XmlSerializer serializer, string expected) {
    foreach (var path in new[] { $"../{name}.xml", $"../{name}.compact.xml" }) {
      var same = Write(serializer, Read(serializer, path)) == expected;
      Console.WriteLine($"{path}: {(same ? "same values" : "DIFFERENT")}");
      if (!same) failures++;
    }
  }

  static void Case(string name, object value, string space = null) {
    var serializer = new XmlSerializer(value.GetType(), space);
    var text = Write(serializer, value);
    File.WriteAllText(name + ".xml", text);
    Check(name, serializer, text);
  }

  static int Main() {
    Case("scalars", Scalars.Sample());
    Case("enums", Enums.Sample());
    Case("lists", Lists.Sample());
    // Without a default namespace, XmlSerializer does not find included types under a root that has one.
    Case("unions", Zoo.Sample(), "urn:example:zoo");
    Case("texts", Texts.Sample());
    Case("namespaces", new Namespaces {
      Plain = new Part { Sizes = new[] { 1 } }, Derived = new Bolt { Sizes = new[] { 1 }, Pitch = 2 },
    });
    Case("spellings", Spellings.Sample());
    Case("root-array", new[] { new Point { X = 1, Y = -1 } });
    var member = new XmlSerializer(typeof(Member));
    Check("member", member, Write(member, Read(member, "../../../vectors/dotnet/member.xml")));
    return failures;
  }
}

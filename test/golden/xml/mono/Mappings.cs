// Does for member namespaces and choices what Cases.cs does for the rest. From this folder:
//   mcs Mappings.cs -out:$TMP/mappings.exe && mono $TMP/mappings.exe
using System;
using System.IO;
using System.Text;
using System.Xml;
using System.Xml.Serialization;

static class Spaces {
  public const string Feed = "urn:example:feed", Dc = "urn:example:dc";
  public const string Media = "urn:example:media", Link = "urn:example:link";
}

public class Picture {
  [XmlAttribute(Namespace = Spaces.Link)] public string href;
  public int width;
  [XmlElement(Namespace = Spaces.Feed)] public string credit;
}

[XmlRoot("feed", Namespace = Spaces.Feed)]
public class Feed {
  [XmlAttribute] public string id;
  [XmlAttribute("id", Namespace = Spaces.Dc)] public string dcId;
  public string title;
  [XmlElement("title", Namespace = Spaces.Dc)] public string dcTitle;
  [XmlElement(Namespace = "")] public string local;
  [XmlElement(Namespace = Spaces.Dc, DataType = "date")] public DateTime issued;
  [XmlElement("subject", Namespace = Spaces.Dc)] public string[] subjects;
  [XmlElement(Namespace = Spaces.Media)] public Picture picture;
  [XmlElement(Namespace = Spaces.Dc)] public Picture logo;
  [XmlArray(Namespace = Spaces.Media), XmlArrayItem("tag", Namespace = Spaces.Dc)] public string[] tags;
  [XmlArrayItem(Namespace = Spaces.Media)] public int[] sizes;
}

public class Add { [XmlAttribute] public string key, value; }
public class Remove { [XmlAttribute] public string key; }

[XmlRoot("settings")]
public class Settings {
  [XmlElement("add", typeof(Add)), XmlElement("remove", typeof(Remove))]
  [XmlElement("note", typeof(string), Namespace = Spaces.Dc), XmlElement("count", typeof(int))]
  public object[] steps;
  [XmlElement("port", typeof(int)), XmlElement("pipe", typeof(string))] public object address;
  [XmlArrayItem("add", typeof(Add)), XmlArrayItem("remove", typeof(Remove))] public object[] modules;
}

static class Mappings {
  static string Spell(XmlSerializer serializer, object value) {
    var bytes = new MemoryStream();
    using (var writer = XmlWriter.Create(bytes, new XmlWriterSettings { Indent = true, Encoding = new UTF8Encoding(false) }))
      serializer.Serialize(writer, value);
    return Encoding.UTF8.GetString(bytes.ToArray());
  }

  static int Differences(string name, object value) {
    var serializer = new XmlSerializer(value.GetType());
    serializer.UnknownNode += (_, found) => { throw new Exception("unknown node " + found.Name); };
    var expected = Spell(serializer, value);
    File.WriteAllText(name + ".xml", expected);
    var count = 0;
    foreach (var ending in new[] { ".xml", ".compact.xml" }) {
      var same = Spell(serializer, serializer.Deserialize(XmlReader.Create("../" + name + ending))) == expected;
      Console.WriteLine($"{name}{ending}: {(same ? "same values" : "DIFFERENT")}");
      if (!same) count++;
    }
    return count;
  }

  static int Main() {
    var feed = new Feed {
      id = "a", dcId = "b", title = "Ours", dcTitle = "Theirs", local = "None", issued = new DateTime(2020, 4, 3),
      subjects = new[] { "x", "y" },
      picture = new Picture { href = "p.png", width = 1, credit = "P" },
      logo = new Picture { href = "l.png", width = 2, credit = "L" },
      tags = new[] { "t" },
      sizes = new[] { 3 },
    };
    var settings = new Settings {
      steps = new object[] {
        new Remove { key = "a" }, new Add { key = "a", value = "1" }, "why", 7,
        new Remove { key = "b" }, new Add { key = "c", value = "2" },
      },
      address = "main",
      modules = new object[] { new Add { key = "m", value = "3" }, new Remove { key = "n" } },
    };
    return Differences("member-namespaces", feed) + Differences("choices", settings);
  }
}

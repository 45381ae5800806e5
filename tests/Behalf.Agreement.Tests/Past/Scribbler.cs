using System.Net;
using System.Net.NetworkInformation;
using System.Reflection;
using System.Text.Json;
using Behalf.Agreement.Tests.Generated;

namespace Behalf.Agreement.Tests.Past;

/// <summary>Changes the properties of an object at random, at any depth.</summary>
internal sealed class Scribbler(Dice dice)
{
    private static readonly DateTime Noon = new(2026, 3, 29, 12, 0, 0, DateTimeKind.Utc);

    private int _items;

    public T Change<T>(T target, int percent)
        where T : class
    {
        foreach (PropertyInfo property in target.GetType().GetProperties().Where(property => property.Name is not ("Id" or "No")))
        {
            bool isMember = property.GetValue(target) is Place or Point or Remark or List<Item>;
            if (!dice.Chance(isMember ? percent * 3 : percent))
            {
                continue;
            }

            bool mayBeNull = new NullabilityInfoContext().Create(property).WriteState == NullabilityState.Nullable;
            Type type = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;
            property.SetValue(target, mayBeNull && dice.Chance(30) ? null : Next(type, property.GetValue(target)));
        }

        return target;
    }

    private object Next(Type type, object? old) => type.Name switch
    {
        nameof(Place) or nameof(Point) or nameof(Remark) => Change(old ?? Activator.CreateInstance(type)!, 50),
        _ when old is List<Item> items => ChangeItems(items),
        nameof(Boolean) => dice.Chance(50),
        nameof(Byte) => dice.Pick<byte>(0, 7, 255),
        nameof(Int16) => dice.Pick<short>(0, short.MinValue),
        nameof(Int64) => dice.Pick(0, long.MaxValue, -1),
        nameof(UInt32) => dice.Pick(0u, uint.MaxValue),
        nameof(Single) => dice.Pick(0f, 0.5f, -1024.25f),
        nameof(Double) => dice.Pick(0, 0.1 + 0.2, -1e100, 1.0 / 3),
        nameof(Decimal) => dice.Pick(0m, 1.50m, -123456.789m),
        nameof(Char) => dice.Pick('a', 'é', '"'),
        nameof(String) => dice.Pick("", " padded ", "***", "null", "[]", "Łódź \"'\\\n😀"),
        nameof(Guid) => new Guid(dice.Between(0, 9), 0, 0, new byte[8]),
        nameof(DateTime) => Noon.AddTicks(dice.Between(0, 1_000_000_000)),
        nameof(DateTimeOffset) => new DateTimeOffset(Noon.AddTicks(dice.Between(0, 1_000_000_000))),
        nameof(DateOnly) => new DateOnly(2026, 1, dice.Between(1, 31)),
        nameof(TimeOnly) => new TimeOnly(dice.Between(0, 1_000_000_000)),
        nameof(TimeSpan) => TimeSpan.FromMilliseconds(dice.Between(-1000, 200_000_000)),
        "Byte[]" => dice.Pick<byte[]>([], [0], [1, 255]),
        nameof(Mood) => dice.Pick<Mood>(),
        nameof(Marks) => (Marks)dice.Between(0, 4),
        nameof(Serial) => new Serial(dice.Between(-2, 2)),
        nameof(Size) => new Size(dice.Between(0, 3), dice.Pick("cm", null)),
        nameof(Uri) => new Uri($"https://example.com/{dice.Between(0, 3)}?a=b"),
        nameof(IPAddress) => IPAddress.Parse(dice.Pick("192.0.2.1", "2001:db8::1")),
        nameof(PhysicalAddress) => PhysicalAddress.Parse(dice.Pick("00-11-22-33-44-55", "AA-BB-CC-DD-EE-FF")),
        nameof(JsonDocument) => JsonDocument.Parse(dice.Pick("""{"b": [1, null], "a": "é"}""", "[]")),
        "Int32[]" => dice.Some(0, 3, () => dice.Between(0, 9)).ToArray(),
        _ => dice.Some(0, 2, () => dice.Pick("red", "\"", "")),
    };

    private List<Item> ChangeItems(List<Item> items)
    {
        items.RemoveAll(_ => dice.Chance(30));
        items.ForEach(item => Change(item, 30));
        items.AddRange(dice.Some(0, 2, () => Change(new Item { No = ++_items }, 50)));
        return items;
    }
}

using System.Globalization;
using Microsoft.EntityFrameworkCore.ChangeTracking;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>
/// Reads and sets an entity's values by the paths that history uses. Lines are their amounts, such as "3,1".
/// </summary>
internal static class Fields
{
    public static readonly string[] Stamps = ["CreatedBy", "UpdatedBy", "UpdatedAt"];

    public static Dictionary<string, object?> Of(GeneratedDb db, Row row)
    {
        Dictionary<string, object?> values =
            db.Entry(row).Properties.ToDictionary(p => p.Metadata.Name, p => p.CurrentValue);
        if (row is Doc doc && db.Mapping.Address != Embedding.None)
        {
            values["Address.City"] = doc.Address?.City;
            values["Address.Zone"] = doc.Address?.Zone;
        }

        if (row is Doc { Lines: var lines } && db.Mapping.Lines != Embedding.None)
        {
            values["Lines"] = LinesOf((lines ?? []).OrderBy(line => line.No).Select(line => line.Amount));
        }

        return values;
    }

    public static string? LinesOf(IEnumerable<int> amounts) =>
        string.Join(',', amounts) is { Length: > 0 } text ? text : null;

    public static int[] AmountsIn(object? lines) =>
        lines is string text
            ? [.. text.Split(',').Select(amount => int.Parse(amount, CultureInfo.InvariantCulture))]
            : [];

    public static bool IsShadow(string field) =>
        field is not ("Address.City" or "Address.Zone") && typeof(SecretDoc).GetProperty(field) is null;

    /// <summary>Changes an object in place, as an app does. A null zone removes the address.</summary>
    public static void Set(DbContext db, Row row, string field, object? value)
    {
        switch (row, field, value)
        {
            case (Doc doc, "Address.Zone", null):
                doc.Address = null;
                break;
            case (Doc doc, "Address.Zone", int zone):
                (doc.Address ??= new()).Zone = zone;
                break;
            case (Doc { Address: null }, "Address.City", null):
                break;
            case (Doc doc, "Address.City", _):
                (doc.Address ??= new()).City = (string?)value;
                break;
            case (Doc doc, "Lines", _):
                SetLines(doc.Lines, AmountsIn(value));
                break;
            case (_, _, _) when IsShadow(field):
                PropertyEntry shadow = db.Entry(row).Property(field);
                shadow.CurrentValue = value;
                break;
            default:
                row.GetType().GetProperty(field)!.SetValue(row, value);
                break;
        }
    }

    /// <summary>What a new object holds.</summary>
    public static object? BlankOf(string field, Mapping mapping) => field switch
    {
        "Size" => 0,
        "Stage" => Stage.Draft,
        "Price" => 0m,
        "Address.Zone" when mapping.RequiresAddress => 0,
        _ => null,
    };

    /// <summary>
    /// A value as history writes it, except that a time has no zone and only the digits that every database keeps.
    /// </summary>
    public static string? Text(object? value) => value switch
    {
        null => null,
        Code code => Text(code.Value),
        byte[] bytes => Convert.ToBase64String(bytes),
        decimal number => number.ToString("0.######", CultureInfo.InvariantCulture),
        DateTime time => time.ToString("yyyy-MM-ddTHH:mm:ss.ffffff", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };

    public static bool Same(object? one, object? other) => Equals(one, other) || Text(one) == Text(other);

    public static string Describe(IEnumerable<KeyValuePair<string, object?>> values) =>
        string.Join(
            ' ',
            values.OrderBy(value => value.Key, StringComparer.Ordinal).Select(v => $"{v.Key}={Text(v.Value)}"));

    private static void SetLines(List<Line> lines, int[] amounts)
    {
        lines.RemoveAll(line => line.No > amounts.Length);
        for (int no = lines.Count + 1; no <= amounts.Length; no++)
        {
            lines.Add(new() { No = no });
        }

        lines.ForEach(line => line.Amount = amounts[line.No - 1]);
    }
}

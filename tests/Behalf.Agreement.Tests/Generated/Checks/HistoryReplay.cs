using System.Globalization;
using System.Text.Json;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>Rebuilds rows from nothing but one database's history table.</summary>
internal sealed class HistoryReplay(Site site, RuleBook book)
{
    private const string Mask = "***";

    private readonly Dictionary<(Kind Kind, string Key), Dictionary<string, string?>> _rows = [];
    private long _lastId;

    public Chronicle Chronicle { get; } = new(book);

    /// <summary>
    /// Applies the entries made since the last call, and returns them as text that is the same on any database.
    /// </summary>
    public List<string> CatchUp(Caller caller, World before, World after, RowState[] softDeleted)
    {
        if (!book.Policies.Any(policy => policy.KeepsHistory))
        {
            return [];
        }

        List<string> entries = [];
        List<string> marked = [];

        // The table also says where parts went, in rows that are no entries.
        string newer = $"""SELECT * FROM "BehalfHistory" WHERE "Id" > {_lastId} AND "Access" <> 'parts' ORDER BY "Id" """;
        foreach (Dictionary<string, object?> entry in site.Select([newer])[0])
        {
            _lastId = Convert.ToInt64(entry["Id"], CultureInfo.InvariantCulture);
            bool namesCaller = Equals(entry["ActorUser"], caller.Member?.Key.User)
                && entry["SystemReason"] is not null == caller.IsSystem;
            Disagreement.Unless(namesCaller, $"An entry names someone else: {Fields.Describe(entry)}");
            (Kind kind, int id, string text) = Apply(entry);
            entries.Add(text);
            Chronicle.Note(_lastId, kind, id, before, after, endsLife: entry["Remains"] is not null);
            if (IsSoftDelete(entry))
            {
                marked.Add($"{kind} {id}");
            }
        }

        Disagreement.UnlessSame(
            softDeleted.Where(row => book.KeepsHistory(row.Type)).Select(row => $"{row.Kind} {row.Id}"),
            marked,
            "The soft deletes that are recorded as deletes");
        return entries;
    }

    /// <summary>The latest entries name the impersonator too, and their trail names the pass.</summary>
    public async Task CompareCreditAsync(Caller caller, int entries)
    {
        if (entries == 0 || caller.IsSystem)
        {
            return;
        }

        using IDisposable system = Caller.System.Enter();
        using GeneratedDb db = site.Open();
        Disagreement.UnlessSame(
            Enumerable.Repeat((caller.Member?.Key, caller.Passes.HasPlain), entries),
            (await db.HistoryFeedAsync(pageSize: entries)).Select(entry => (entry.Actor, entry.Trail.Contains("pass plain"))),
            "The credit for the entries");
    }

    public void CompareWith(World world)
    {
        IEnumerable<string> stored = world.Rows.Where(row => book.KeepsHistory(row.Type))
            .Select(row => Describe(row.Kind, row.Values.ToDictionary(value => value.Key, value => AsRecorded(row, value.Key))));
        Disagreement.UnlessSame(
            stored,
            _rows.Select(row => Describe(row.Key.Kind, row.Value)),
            "Replaying history does not give the stored rows");
    }

    // The row lives on, so nothing need be kept of it.
    private static bool IsSoftDelete(Dictionary<string, object?> entry) => entry["Access"] is "delete" && entry["Remains"] is null;

    private (Kind Kind, int Id, string Text) Apply(Dictionary<string, object?> entry)
    {
        Kind kind = Kind.All.Single(candidate => Equals(entry["RowType"], candidate.Name));
        (Kind, string) key = (kind, (string)entry["RowKey"]!);
        string access = (string)entry["Access"]!;
        FieldChange[] changes = [.. JsonSerializer.Deserialize<FieldChange[]>((string)entry["Changes"]!)!
            .Select(change => change with { Before = Plain(kind, change.Field, change.Before) })
            .Select(change => change with { After = Plain(kind, change.Field, change.After) })
            .OrderBy(change => change.Field, StringComparer.Ordinal)];

        bool fits = access == "create" ? _rows.TryAdd(key, []) : _rows.ContainsKey(key) && (changes.Length > 0 || IsSoftDelete(entry));
        Disagreement.Unless(fits, $"An entry does not follow from the earlier ones: {Fields.Describe(entry)}");
        Dictionary<string, string?> row = _rows[key];
        string? id = row.GetValueOrDefault("Id");
        foreach ((string field, string? before, string? after) in changes.Where(change => !IsSaveStamp(kind, change.Field)))
        {
            bool isTrue = after == Mask || before == Mask || (before == row.GetValueOrDefault(field) && before != after);
            Disagreement.Unless(
                isTrue,
                $"{field} was '{row.GetValueOrDefault(field)}', but an entry says: {Fields.Describe(entry)}");
            row[field] = after;
        }

        if (access == "delete" && !IsSoftDelete(entry))
        {
            _rows.Remove(key);
        }

        id ??= row["Id"]!;
        return (kind, int.Parse(id, CultureInfo.InvariantCulture), $"{access} {kind} {id}: {string.Join<FieldChange>(", ", changes)}");
    }

    private string? Plain(Kind kind, string field, string? text) => (field, text) switch
    {
        (_, null) => null,
        ("At" or "ParentAt" or "UpdatedAt", _) =>
            Fields.Text(DateTime.Parse(text, CultureInfo.InvariantCulture, DateTimeStyles.RoundtripKind)),
        ("Lines", _) => Fields.LinesOf(JsonSerializer.Deserialize<Line[]>(text, JsonSerializerOptions.Web)!
            .OrderBy(line => line.No).Select(line => line.Amount)),
        _ => Fields.Text(site.Serials.FromStored(kind, field, text)),
    };

    private string? AsRecorded(RowState row, string field) => (field, book.TrimsHistory(row.Type)) switch
    {
        ("Flag" or "Hits", true) => null,
        ("Stage", true) => Mask,
        _ => Fields.Text(row[field]),
    };

    // An update does not record its own stamps.
    private bool IsSaveStamp(Kind kind, string field) => field is "UpdatedBy" or "UpdatedAt" && book.Stamps(kind.Type);

    private string Describe(Kind kind, Dictionary<string, string?> row) => $"{kind}: " + Fields.Describe(
        row.Where(value => value.Value is not null && !IsSaveStamp(kind, value.Key))
            .ToDictionary(value => value.Key, object? (value) => value.Value));
}

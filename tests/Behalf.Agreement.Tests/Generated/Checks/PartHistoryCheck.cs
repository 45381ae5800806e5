namespace Behalf.Agreement.Tests.Generated;

/// <summary>A row's history has the entries that its parts made while they were its parts, each under its own rules.</summary>
internal sealed class PartHistoryCheck(Host host, RuleBook book, World world, Caller caller, Tally tally)
{
    private const int Everything = 10_000;

    private readonly Evaluator _rules = new(book, caller);

    public async Task RunAsync(GeneratedDb db, IEnumerable<Row> rows)
    {
        // The rows that parts have left are the ones most worth asking.
        foreach (Row row in rows.OrderByDescending(row => OfParts(StateOf(row)).Count(part => HasLeft(part, StateOf(row)))).Take(2))
        {
            await CompareAsync(db, row);
        }
    }

    private RowState StateOf(Row row) => world.Find(Kind.Of(row.GetType()), row.Id)!;

    private IEnumerable<Happening> OfParts(RowState whole) =>
        host.History.Chronicle.Happenings.Where(happening => happening.Wholes.Any(whole.Is));

    private bool HasLeft(Happening part, RowState whole) =>
        part.Life.Remains is not null || !world.WithDescendants(whole).Contains(world.Find(part.Kind, part.RowId));

    private async Task CompareAsync(GeneratedDb db, Row row)
    {
        RowState whole = StateOf(row);
        Dictionary<long, HistoryEntry> shown = (await db.HistoryOfAsync(row, pageSize: Everything))
            .Where(entry => entry.RowType != whole.Kind.Name)
            .ToDictionary(entry => entry.Id);
        foreach (Happening part in _rules.Allows(Access.Read, whole, world) ? OfParts(whole) : [])
        {
            var place = new Place(part.Life.Remains ?? world.Find(part.Kind, part.RowId), world);
            bool isShown = shown.Remove(part.EntryId, out HistoryEntry? entry);
            string what = $"In the history of {whole.Kind} {whole.Id}, entry {part.EntryId} of {part.Kind} {part.RowId}";
            bool isOpen = part.IsAmidMove && part.Kind.Parent != whole.Kind;
            Disagreement.Unless(isOpen || IsDue(part, place) != !isShown, $"{what} is {(isShown ? "shown" : "missing")}.");
            Disagreement.Unless(
                entry?.Changes.All(change => _rules.AllowsField(Verb.ReadableIf, change.Field, place)) != false,
                $"{what} shows a hidden field.");
            if (isShown)
            {
                tally.CountPartEntry(HasLeft(part, whole));
            }
        }

        IEnumerable<Happening> surplus = host.History.Chronicle.Happenings
            .Where(other => shown.ContainsKey(other.EntryId) && CanBeTraced(other, other.Kind, whole.Kind));
        Disagreement.UnlessSame([], surplus, $"Entries that do not belong in the history of {whole.Kind} {whole.Id}");
    }

    /// <summary>Only its own history tells where a row on the way was at the time.</summary>
    private bool CanBeTraced(Happening part, Kind from, Kind whole) => from.Parent is not { } middle
        || middle == whole
        || (!part.IsAmidMove && book.KeepsHistory(middle.Type) && CanBeTraced(part, middle, whole));

    /// <summary>Null where the manual leaves it open.</summary>
    private bool? IsDue(Happening part, Place place)
    {
        if (caller.IsSystem)
        {
            return true;
        }

        if (part.Life.Remains is not { } remains)
        {
            bool isReadable = _rules.Allows(Access.Read, place);
            return isReadable && !world.CanBeQueried(place.Row!) ? null : isReadable;
        }

        // A deleted part stays with its parent's readers. Any other rule may need more than the deletion has kept.
        if (place.Parent.Row is not { } parent)
        {
            return null;
        }

        bool onlyFollows = book.KeepsHistory(parent.Type) && _rules.Allows(Access.Read, place.Parent)
            && book.RulesOf(remains.Type).All(rule => rule.Grants || !rule.Governs(Access.Read));
        return onlyFollows ? true : _rules.Allows(Access.Read, place) ? null : false;
    }
}

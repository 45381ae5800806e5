namespace Behalf.Agreement.Tests.Generated;

/// <summary>A row from its creation on. A key that is used again begins another life.</summary>
internal sealed class Life
{
    /// <summary>What the row held when it was deleted.</summary>
    public RowState? Remains { get; set; }
}

/// <summary>One entry of the history table, with the rows of which its row was a part then, at any depth.</summary>
internal sealed record Happening(long EntryId, Kind Kind, int RowId, Life Life, RowState[] Wholes)
{
    /// <summary>Whether the same save moved a row further up, so that the entry may lie on either side of that move.</summary>
    public required bool IsAmidMove { get; init; }
}

/// <summary>Notes, from the rows before and after each write, in whose history each entry belongs.</summary>
internal sealed class Chronicle(RuleBook book)
{
    private readonly Dictionary<(Kind Kind, int Id), Life> _lives = [];

    public List<Happening> Happenings { get; } = [];

    public void Note(long entryId, Kind kind, int rowId, World before, World after, bool endsLife)
    {
        _lives.TryAdd((kind, rowId), new());
        Life life = _lives[(kind, rowId)];
        RowState[] wholes = [.. WholesOf(before.Find(kind, rowId), before), .. WholesOf(after.Find(kind, rowId), after)];
        bool Moves(RowState whole) =>
            before.Find(whole.Kind, whole.Id) is { } was && after.Find(whole.Kind, whole.Id) is { } now
            && before.ParentOf(was)?.Id != after.ParentOf(now)?.Id;

        Happenings.Add(new(entryId, kind, rowId, life, wholes) { IsAmidMove = wholes.Any(Moves) });
        if (endsLife)
        {
            life.Remains = before.Find(kind, rowId);
            _lives.Remove((kind, rowId));
        }
    }

    private IEnumerable<RowState> WholesOf(RowState? part, World world) =>
        part is not null && book.KeepsHistory(part.Type) && book.RulesOf(part.Type, Verb.PartOf).Length > 0
        && world.ParentOf(part) is { } whole
            ? WholesOf(whole, world).Prepend(whole)
            : [];
}

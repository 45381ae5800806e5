namespace Behalf.Agreement.Tests.Generated;

/// <summary>Where a rule has got to on its way through the relations.</summary>
/// <param name="Row">The row there. Past a missing relation there is none, and every value reads as null.</param>
/// <param name="World">The moment that the row belongs to.</param>
/// <param name="Save">While the way is among rows as they will be: the row being judged, and the moment before the save.</param>
internal sealed record Place(RowState? Row, World World, (RowState Judged, World Before)? Save = null)
{
    /// <summary>In a RequireOfChange, the row as it is stored.</summary>
    public Place? Was { get; init; }

    public bool HasNewParent => Parent is { Row: not null, Save: not null };

    public int? OwnerId => Int("OwnerId");

    public int? Rank => Int("Rank");

    public int? Size => Int("Size");

    public bool? Flag => (bool?)Row?["Flag"];

    public string? Title => (string?)Row?["Title"];

    public Stage? Stage => (Stage?)Row?["Stage"];

    public decimal? Price => (decimal?)Row?["Price"];

    public int[] Amounts => Fields.AmountsIn(Row?["Lines"]);

    /// <summary>A stored parent and all beyond it are seen as before the save, and a new one as it will be.</summary>
    public Place Parent
    {
        get
        {
            RowState? parent = Row is null ? null : World.ParentOf(Row);
            if (Save is var (judged, before) && parent is not null && !parent.Is(judged)
                && before.Find(parent.Kind, parent.Id) is { } stored)
            {
                return new(stored, before);
            }

            return this with { Row = parent };
        }
    }

    public int? Int(string field) => (int?)Row?[field];

    public bool TextIs(string field, string? text) =>
        Row?[field] is string stored && stored.Equals(text, World.Collation);

    public bool TitleStartsWith(string? prefix) => prefix is not null && Title?.StartsWith(prefix, World.Collation) == true;

    public IEnumerable<Place> Children(Kind kind) =>
        Row is null
            ? []
            : World.ChildrenOf(Row, kind).Where(World.CanBeQueried).Select(child => this with { Row = child });

    public Place Child(Kind kind) => Children(kind).SingleOrDefault() ?? this with { Row = null };
}

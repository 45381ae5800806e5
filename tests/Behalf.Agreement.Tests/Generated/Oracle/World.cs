namespace Behalf.Agreement.Tests.Generated;

/// <summary>Every stored row at one moment.</summary>
internal sealed class World(Mapping mapping, TestDatabase database, IReadOnlyList<RowState> rows)
{
    private readonly Dictionary<RowState, RowState?> _parents = [];

    private Dictionary<(Kind?, string), RowState> ByKey =>
        field ??= rows.ToDictionary(row => ((Kind?)row.Kind, row.TextOf(mapping.KeyFields)));

    public Mapping Mapping => mapping;

    public IReadOnlyList<RowState> Rows => rows;

    /// <summary>How the default collation compares texts.</summary>
    public StringComparison Collation =>
        database is TestDatabase.MariaDb or TestDatabase.SqlServer
            ? StringComparison.OrdinalIgnoreCase
            : StringComparison.Ordinal;

    public World With(IReadOnlyList<RowState> others) => new(mapping, database, others);

    public RowState[] Of(Kind kind) => [.. rows.Where(row => row.Kind == kind)];

    public RowState? Find(Kind kind, int id) => rows.FirstOrDefault(row => row.Kind == kind && row.Id == id);

    /// <summary>Whether a query can find the row, which it cannot if its view leaves it out.</summary>
    public bool CanBeQueried(RowState row) =>
        !(mapping.NotesHaveView && row.Kind == Kind.Note && row["Size"] is Mapping.FilteredSize);

    public RowState? ParentOf(RowState row) => _parents.TryGetValue(row, out RowState? parent)
        ? parent
        : _parents[row] = ByKey.GetValueOrDefault((row.Kind.Parent, row.TextOf(mapping.ForeignKeyFields(row.Kind))));

    public IEnumerable<RowState> ChildrenOf(RowState row, Kind kind) =>
        rows.Where(child => child.Kind == kind && row.Is(ParentOf(child)));

    public IEnumerable<RowState> WithDescendants(RowState row) =>
        row.Kind.Children.SelectMany(kind => ChildrenOf(row, kind)).SelectMany(WithDescendants).Prepend(row);

    public override string ToString() => string.Join('\n', rows);
}

namespace Behalf.Agreement.Tests.Generated;

/// <summary>Holds what one caller gets from queries, checks and history to the evaluator.</summary>
internal sealed class ReadCheck(Host host, RuleBook book, World world, Caller caller, Tally tally)
{
    private static readonly Access[] Accesses = [Access.Update, Access.Delete, RuleBook.Approve];

    private readonly Evaluator _rules = new(book, caller);

    private Mapping Mapping => world.Mapping;

    public async Task RunAsync(Kind kind)
    {
        using IDisposable scope = caller.Enter();
        RowState[] readable = Allowed(kind, Access.Read);
        Compare(readable, db => kind.Queries.All(db), $"The list of {kind}");
        if (TableOf(kind) is { } table)
        {
            Compare(
                readable,
                db => kind.Queries.FromSql(db, host.Site.Sql($"SELECT * FROM \"{table}\"")),
                $"FromSql of {kind}");
        }

        foreach (Kind child in kind.Children)
        {
            IEnumerable<RowState> included =
                Allowed(child, Access.Read).Where(row => readable.Contains(world.ParentOf(row)));
            IEnumerable<Row> ChildrenIn(Row row) => ItemsOf(kind.Type.GetProperty(child.NameInParent)!.GetValue(row));
            Compare(
                included,
                db => kind.Queries.All(db, child.NameInParent).SelectMany(ChildrenIn),
                $"Include of {child}");
        }

        if (book.Protects(kind.Type))
        {
            await CompareChecksAsync(kind);
            await CompareHistoryAsync(kind);
        }
    }

    private static IEnumerable<Row> ItemsOf(object? navigation) => navigation switch
    {
        IEnumerable<Row> children => children,
        Row child => [child],
        _ => [],
    };

    private RowState[] Allowed(Kind kind, Access access) =>
        [.. world.Of(kind).Where(row => world.CanBeQueried(row) && _rules.Allows(access, row, world))];

    /// <summary>The one table or view that holds a type's rows and no others.</summary>
    private string? TableOf(Kind kind) => kind.Name switch
    {
        nameof(Project) when Mapping.ProjectIsSplit => null,
        nameof(Doc) when Mapping.DocsSpanTables => null,
        nameof(Review) => Mapping.ReviewSharesTable ? null : "DocReview",
        nameof(Note) when Mapping.NotesHaveView => "NoteView",
        _ => kind.Name,
    };

    private void Compare(IEnumerable<RowState> expected, Func<GeneratedDb, IEnumerable<Row>> query, string what)
    {
        using GeneratedDb db = host.Site.Open();
        db.ChangeTracker.AutoDetectChangesEnabled = false;
        Disagreement.UnlessSame(expected, query(db).Select(row => host.Site.StateOf(db, row)), what);
    }

    private async Task CompareChecksAsync(Kind kind)
    {
        using GeneratedDb db = host.Site.Open();
        List<Row> rows = LoadAsSystem(db, kind);
        foreach (Access access in Accesses)
        {
            int[] allowed = [.. Allowed(kind, access).Select(row => row.Id)];
            Disagreement.UnlessSame(allowed, kind.Queries.AllowedIds(db, access), $"AllowedTo({access}) of {kind}");

            IReadOnlyList<bool> answers = await db.CanEachAsync(access, rows);
            Disagreement.UnlessSame(
                allowed,
                rows.Where((_, i) => answers[i]).Select(row => row.Id),
                $"CanEachAsync({access}) of {kind}");

            // Memory compares texts as C# does, whatever the collation.
            foreach (Row row in world.Collation == StringComparison.Ordinal ? rows : [])
            {
                bool? inMemory = host.Policies.Explain(access, row).Allowed;
                Disagreement.Unless(
                    inMemory != !allowed.Contains(row.Id),
                    $"Explain({access}) of {kind} {row.Id} says {inMemory}.");
            }
        }

        if (world.Collation == StringComparison.Ordinal && book.RulesOf(kind.Type, Verb.AllowUpdateOf).Length > 0)
        {
            rows.ForEach(row => CompareFieldGrant(row, new(world.Find(kind, row.Id), world)));
        }
    }

    private void CompareFieldGrant(Row row, Place place)
    {
        bool expected = _rules.AllowsUpdateOf(["Hits"], place);
        try
        {
            Disagreement.Unless(
                host.Policies.CanWriteField(row, "Hits") == expected, $"CanWriteField of {place.Row} says {!expected}.");
        }
        catch (InvalidOperationException unsettled) when (unsettled.Message.Contains("CanAsync", StringComparison.Ordinal))
        {
            // Memory may decline to answer.
        }
    }

    /// <summary>Whoever can read a row can read its history, less the fields that are hidden from them.</summary>
    private async Task CompareHistoryAsync(Kind kind)
    {
        using GeneratedDb db = host.Site.Open();
        Row[] rows = [.. LoadAsSystem(db, kind).Where(row => book.KeepsHistory(row.GetType())).OrderBy(row => row.Id)];
        if (kind.Children.Any(child => book.RulesOf(child.Type, Verb.PartOf).Length > 0))
        {
            await new PartHistoryCheck(host, book, world, caller, tally).RunAsync(db, rows);
        }

        foreach (Row row in rows.TakeLast(2))
        {
            var place = new Place(world.Find(kind, row.Id), world);
            IReadOnlyList<HistoryEntry> all;
            using (Caller.System.Enter())
            {
                all = await OwnHistoryAsync(db, row);
            }

            // Entries from before its creation belong to a deleted row that had the same key.
            HistoryEntry? creation = all.FirstOrDefault(entry => entry.Access == Access.Create);
            Disagreement.Unless(creation is not null, $"System finds no history of {kind} {row.Id}.");
            IEnumerable<string> Changes(IEnumerable<HistoryEntry> entries, Func<string, bool> isShown) =>
                from entry in entries
                where entry.Id >= creation!.Id
                select $"{entry.Id}: {string.Join(", ", entry.Changes.Where(change => isShown(change.Field)))}";

            bool IsShown(string field) => _rules.AllowsField(Verb.ReadableIf, field, place);
            Disagreement.UnlessSame(
                Changes(_rules.Allows(Access.Read, place) ? all : [], IsShown),
                Changes(await OwnHistoryAsync(db, row), _ => true),
                $"The history of {kind} {row.Id}");
        }
    }

    private static async Task<HistoryEntry[]> OwnHistoryAsync(GeneratedDb db, Row row) =>
        [.. (await db.HistoryOfAsync(row, pageSize: 10_000)).Where(entry => entry.RowType == Kind.Of(row.GetType()).Name)];

    private static List<Row> LoadAsSystem(GeneratedDb db, Kind kind)
    {
        using IDisposable system = Caller.System.Enter();
        return kind.Queries.All(db);
    }
}

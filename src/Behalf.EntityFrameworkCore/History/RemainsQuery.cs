using System.Data.Common;
using System.Globalization;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>
/// Writes one query on the remains of deletions. Its tests may hold too often. None is ever negated, so NULL is false.
/// </summary>
internal sealed class RemainsQuery(HistoryTable table, RemainsSql sql)
{
    public const string Always = "1 = 1";
    public const string Never = "1 = 0";

    private readonly ISqlGenerationHelper _names = table.Call.Db.GetService<ISqlGenerationHelper>();
    private readonly ITable _table = table.Entity.GetTableMappings().Single().Table;
    private readonly List<object> _parameters = [];

    // The same test gets the same SQL, so that it is written only once.
    private readonly Dictionary<object, string> _values = [];
    private readonly Dictionary<(string Text, string List), string> _searches = [];

    public HistoryTable Table => table;

    public RemainsSql Sql => sql;

    private string From => Escape(_names.DelimitIdentifier(_table.Name, _table.Schema));

    private string Remains => Column("entry", nameof(HistoryRecord.Remains));

    public static string All(params IEnumerable<string> tests) => Join(tests, " AND ", Always, decisive: Never);

    public static string Any(params IEnumerable<string> tests) => Join(tests, " OR ", Never, decisive: Always);

    /// <summary>The entries that pass the test for their type, or null if none can.</summary>
    public IQueryable<HistoryRecord>? Where(IEnumerable<(string Type, string Test)> tests)
    {
        (string Type, string Test)[] open = [.. tests.Where(ofType => ofType.Test != Never)];
        if (open.Length == 0)
        {
            return null;
        }

        // The first condition can be told from an index. A CASE spares other entries the costly test.
        string rowType = Column("entry", nameof(HistoryRecord.RowType));
        string test = All(
            IsNameOf(sql.OfFewValues(rowType), open.Select(ofType => ofType.Type)),
            Any(open.Select(ofType =>
                $"CASE WHEN {Remains} IS NOT NULL AND {IsNameOf(rowType, ofType.Type)} THEN {ofType.Test} END")));

        // The names that EF Core would give these may clash with those of the outer query.
        DbContext db = table.Call.Db;
        IRelationalTypeMappingSource mappings = db.GetService<IRelationalTypeMappingSource>();
        using DbCommand factory = db.Database.GetDbConnection().CreateCommand();
        object[] parameters =
        [
            .. _parameters.Select((value, place) =>
                mappings.GetMapping(value.GetType()).CreateParameter(factory, $"kept{place}", value)),
        ];
        string select = $"SELECT entry.* FROM {From} AS entry WHERE {test}";
        return db.Set<HistoryRecord>()
            .FromSqlRaw(select, parameters)
            .AsNoTracking()
            .IgnoreQueryFilters()
            .WithoutScope();
    }

    /// <summary>Holds unless the row was of one of these classes.</summary>
    public string ClassIsNoneOf(IEnumerable<string> classes) => IsNoneOf(sql.TypeIn(Remains), classes);

    /// <summary>The SQL for a column's text under each name that it has had, or null if SQL cannot name one.</summary>
    public string[]? TextsOf(ProtectedType type, Column column)
    {
        IEntityType root = type.Entity.GetRootType();
        (string? Field, string Name)[] renames =
            [.. table.Rules.Types.Where(below => below.Entity.GetRootType() == root)
                .SelectMany(below => below.Policy.Policies)
                .SelectMany(policy => policy.FormerNames)];
        List<string> paths = [column.Path];
        for (int i = 0; i < paths.Count; i++)
        {
            string path = paths[i];
            IEnumerable<string> earlier = renames
                .Where(rename => rename.Field is not null && FieldPath.Contains(rename.Field, path))
                .Select(rename => rename.Name + path[rename.Field!.Length..])
                .Where(former => table.Names.CurrentField(table.Rules.HistoryNameOf[root], former) == column.Path);
            paths.AddRange([.. earlier.Except(paths)]);
        }

        return paths.All(RemainsSql.CanName) ? [.. paths.Select(path => sql.ValueIn(Remains, path))] : null;
    }

    public string IsAmong(string text, IEnumerable<string> texts, bool ignoresCase)
    {
        string[] sought = [.. ignoresCase ? texts.Select(one => one.ToLowerInvariant()) : texts];
        if (sought.Length == 0)
        {
            return Never;
        }

        (string Text, string List) search = (ignoresCase ? sql.Lower(text) : text, string.Join('\n', sought));
        return _searches.TryGetValue(search, out string? known)
            ? known
            : _searches[search] = sql.IsAmong(search.Text, sought, NewParameter) ?? Always;
    }

    /// <summary>Holds for every text but exactly these.</summary>
    public string IsNoneOf(string text, IEnumerable<string> texts)
    {
        ValueTraits values = table.Rules.Dialect.Values;
        string list = string.Join(", ", texts.Where(RemainsSql.AreUsualWords).Select(Parameter));
        return list.Length == 0
            ? Always
            : $"{(values.ComparesTextAsBytes ? values.AsBytes(text) : text)} NOT IN ({list})";
    }

    /// <summary>Holds where a row with this key was deleted by the same save, and before an entry.</summary>
    public string WentAlongBefore(string type, string key, long id)
    {
        // The CASE keeps a planner from using the index on the time, which a large save fills with one value.
        const string At = nameof(HistoryRecord.At);
        return $"EXISTS (SELECT 1 FROM {From} AS other "
            + $"WHERE {IsNameOf(Column("other", nameof(HistoryRecord.RowType)), type)} "
            + $"AND {Column("other", nameof(HistoryRecord.RowKey))} = {key} "
            + $"AND {Column("other", nameof(HistoryRecord.Id))} < {Parameter(id)} "
            + $"AND CASE WHEN {Column("other", At)} = {Column("entry", At)} "
            + $"THEN {Column("other", nameof(HistoryRecord.Remains))} END IS NOT NULL)";
    }

    private static string Join(IEnumerable<string> tests, string word, string neutral, string decisive)
    {
        List<string> open = [];
        foreach (string test in tests.Where(test => test != neutral).Distinct())
        {
            if (test == decisive)
            {
                return decisive;
            }

            open.Add(test);
        }

        return open.Count > 1 ? $"({string.Join(word, open)})" : open.FirstOrDefault(neutral);
    }

    // FromSqlRaw takes its text as a format.
    private static string Escape(string name) => name.Replace("{", "{{").Replace("}", "}}");

    private string IsNameOf(string rowType, params IEnumerable<string> types) =>
        $"{rowType} IN ({string.Join(", ", types.SelectMany(table.Names.SpellingsOfType).Select(Parameter))})";

    private string Column(string alias, string property) =>
        $"{alias}.{Escape(_names.DelimitIdentifier(_table.FindColumn(table.Entity.GetProperty(property))!.Name))}";

    private string Parameter(object value) =>
        _values.TryGetValue(value, out string? known) ? known : _values[value] = NewParameter(value);

    private string NewParameter(object value)
    {
        _parameters.Add(value);
        return string.Create(CultureInfo.InvariantCulture, $"{{{_parameters.Count - 1}}}");
    }
}

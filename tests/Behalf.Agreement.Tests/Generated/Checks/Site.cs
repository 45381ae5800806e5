using System.Data.Common;
using Microsoft.EntityFrameworkCore.Infrastructure;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>A database with a scenario's tables, and the contexts on it.</summary>
internal sealed class Site : IDisposable
{
    private readonly TestStore _store = new();
    private readonly DbContextOptions _options;
    private readonly Mapping _mapping;

    public Site(Mapping mapping, ProviderOptions provider, Action<DbContextOptionsBuilder>? configure = null)
    {
        DbContextOptionsBuilder options = _store.Use(new DbContextOptionsBuilder());
        provider.ApplyTo(options);
        options.ReplaceService<IModelCacheKeyFactory, GeneratedDb.ModelKeys>();
        configure?.Invoke(options);
        (_options, _mapping) = (options.Options, mapping);
    }

    public TestDatabase Database => _store.Database;

    public Serials Serials { get; } = new();

    public GeneratedDb Open() => new(_options, _mapping);

    public string Sql(string standard) => _store.Sql(standard);

    public void CreateTables()
    {
        using GeneratedDb db = Open();
        db.Database.EnsureCreated();
        if (_mapping.NotesHaveView)
        {
            string view = Sql($"""CREATE VIEW "NoteView" AS SELECT * FROM "Note" WHERE "Size" <> {Mapping.FilteredSize}""");
            using IDisposable system = Caller.System.Enter();
            db.Database.ExecuteSqlRaw(view);
        }
    }

    public RowState StateOf(GeneratedDb db, Row row) =>
        new(row.GetType(), WithIds(Kind.Of(row.GetType()), Fields.Of(db, row)));

    /// <summary>The rows of each statement, read past EF Core and Behalf.</summary>
    public List<List<Dictionary<string, object?>>> Select(IEnumerable<string> statements)
    {
        using GeneratedDb db = Open();
        db.Database.OpenConnection();
        using DbCommand command = db.Database.GetDbConnection().CreateCommand();
        command.CommandText = Sql(string.Join("; ", statements));
        using DbDataReader reader = command.ExecuteReader();
        List<List<Dictionary<string, object?>>> results = [];
        do
        {
            results.Add([]);
            while (reader.Read())
            {
                results[^1].Add(Enumerable.Range(0, reader.FieldCount).ToDictionary(reader.GetName, i => reader.IsDBNull(i) ? null : reader[i]));
            }
        }
        while (reader.NextResult());
        return results;
    }

    /// <summary>Every row of the given tables, each as a line of text.</summary>
    public List<string> Dump(string[] tables)
    {
        string Describe(string table, Dictionary<string, object?> row)
        {
            Kind kind = Kind.All.First(candidate => table.StartsWith(candidate.Name, StringComparison.Ordinal));
            return $"{table}: {Fields.Describe(WithIds(kind, row))}";
        }

        return [.. tables.Zip(Select(tables.Select(table => $"SELECT * FROM \"{table}\"")))
            .SelectMany(table => table.Second.Select(row => Describe(table.First, row)))];
    }

    public void Dispose() => _store.Dispose();

    private Dictionary<string, object?> WithIds(Kind kind, Dictionary<string, object?> row) =>
        row.ToDictionary(value => value.Key, value => Serials.FromStored(kind, value.Key, value.Value));
}

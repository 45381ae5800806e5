using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>Whether a row passes a test, and its key as stored.</summary>
internal sealed record TestedRow(RowKey Key, bool Passes);

/// <summary>How the rules came out on a row, and its key as stored.</summary>
internal sealed record JudgedRow(RowKey Key, RuleOutcomes Outcomes);

/// <summary>
/// Reads rows by key, past every filter, for Behalf's own checks. Each answer is by the keys as they were given.
/// </summary>
internal sealed class StoredRows(RowSource source)
{
    // A foreign key need not be asked about again, once its row has been seen to allow more than reading.
    private Dictionary<(IEntityType Entity, RowKey Key), TestedRow>? _readable;

    public RowSource Source => source;

    public DbCall Call => source.Call;

    /// <summary>
    /// The rows of exactly this type. A stored row of a subtype has rules that this type lacks, so it must not answer
    /// to a stub of this type.
    /// </summary>
    public async Task<Dictionary<RowKey, StoredRow>> ReadAsync(ProtectedType type, IEnumerable<RowKey> keys)
    {
        Dictionary<RowKey, FoundRow> found =
            await FindAsync(type, keys, row => WholeRow(type, row), nameof(WholeRow)).ConfigureAwait(false);
        return found.ToDictionary(row => row.Key, row => ToStoredRow(type, row.Value.Values));
    }

    /// <summary>The same for one key, with a lock, where the source <see cref="RowSource.CanLockAsItReads"/>.</summary>
    public async Task<Dictionary<RowKey, StoredRow>> LockAndReadAsync(ProtectedType type, RowKey key)
    {
        var query = new RowQuery(
            type.Entity, () => OfExactType(type.Entity), row => WholeRow(type, row), nameof(WholeRow));
        List<object?[]> found =
            await PreparedLookups.RunAsync(Call, query with { Locks = true }, key).ConfigureAwait(false);
        return found is [var only] ? new() { [key] = ToStoredRow(type, only[key.Values.Length..]) } : [];
    }

    /// <summary>
    /// Only the columns, and then what the embedded fields are read from. No verdict comes with them, so a hidden row
    /// counts as missing.
    /// </summary>
    public Task<Dictionary<RowKey, FoundRow>> ReadValuesAsync(ProtectedType type, IEnumerable<RowKey> keys)
    {
        Expression Readable() =>
            RuleMarkers.Where(OfExactType(type.Entity), row => RuleMarkers.AllowsCall(row, Access.Read));

        return new KeyLookup(source, new(type.Entity, Readable, row => Values(type, row), nameof(Values)))
            .FindAsync(keys);
    }

    /// <summary>The rows that are of any of these concrete types, each as the type that it is stored as.</summary>
    public async Task<Dictionary<RowKey, StoredRow>> ReadAsync(IEnumerable<IEntityType> types, IEnumerable<RowKey> keys)
    {
        HashSet<RowKey> missing = [.. keys];
        Dictionary<RowKey, StoredRow> rows = [];
        foreach (IEntityType exact in types)
        {
            Dictionary<RowKey, StoredRow> found =
                await ReadAsync(source.Rules.ForReading(exact), missing).ConfigureAwait(false);
            foreach ((RowKey key, StoredRow row) in found)
            {
                rows[key] = row;
                missing.Remove(key);
            }
        }

        return rows;
    }

    /// <summary>The rows of exactly this type that pass a test.</summary>
    public async Task<List<StoredRow>> ReadWhereAsync(ProtectedType type, Func<Expression, Expression> test)
    {
        Expression rows = RuleMarkers.Where(OfExactType(type.Entity), test);
        List<object?[]> found = await source.ReadAsync(
            type.Entity, rows, row => WholeRow(type, row), byPrimaryKey: false).ConfigureAwait(false);
        return [.. found.Select(values => ToStoredRow(type, values))];
    }

    /// <summary>Only the outcome of each rule, on the rows of exactly this type.</summary>
    public async Task<Dictionary<RowKey, JudgedRow>> JudgeAsync(ProtectedType type, IEnumerable<RowKey> keys)
    {
        Dictionary<RowKey, FoundRow> found =
            await FindAsync(type, keys, row => Outcomes(type, row), nameof(Outcomes)).ConfigureAwait(false);
        return found.ToDictionary(
            row => row.Key, row => new JudgedRow(row.Value.Key, ToOutcomes(type, row.Value.Values)));
    }

    /// <summary>Which of these keys name a row, and whether it passes a test.</summary>
    public Task<Dictionary<RowKey, TestedRow>> TestAsync(
        IEntityType entity, IEnumerable<RowKey> keys, Func<Expression, Expression> test) =>
        TestAsync(entity, keys, test, name: null);

    /// <summary>Which of these keys name a row, and whether it allows an access.</summary>
    public async Task<Dictionary<RowKey, TestedRow>> TestAsync(
        IEntityType entity, IEnumerable<RowKey> keys, Access access)
    {
        ILookup<bool, RowKey> byKnown = keys.ToLookup(key => access == Access.Read && IsKnownReadable(entity, key));
        Dictionary<RowKey, TestedRow> rows = await TestAsync(
            entity, byKnown[false], row => RuleMarkers.AllowsCall(row, access), $"Allows {access.Name}")
            .ConfigureAwait(false);
        foreach ((RowKey key, TestedRow row) in rows)
        {
            Note(entity, key, row);
        }

        foreach (RowKey key in byKnown[true])
        {
            rows[key] = _readable![(entity, key)];
        }

        return rows;
    }

    /// <summary>Whether the database has said so of this key, and the save has written nothing since.</summary>
    public bool IsKnownReadable(IEntityType entity, RowKey key) =>
        !source.HasWritten && _readable?.ContainsKey((entity, key)) == true;

    /// <summary>Remembers a row that has passed a test which only a readable row passes.</summary>
    public void Note(IEntityType entity, RowKey key, TestedRow row)
    {
        if (row.Passes)
        {
            _readable ??= [];
            _readable[(entity, key)] = row;
        }
    }

    /// <summary>Which of these keys name a row, and how that row's key is spelt.</summary>
    public async Task<Dictionary<RowKey, RowKey>> KeysAsStoredAsync(IEntityType entity, IEnumerable<RowKey> keys)
    {
        Dictionary<RowKey, FoundRow> found = await FindAsync(entity, keys, _ => [], "Keys").ConfigureAwait(false);
        return found.ToDictionary(row => row.Key, row => row.Value.Key);
    }

    /// <summary>Whether a stored row, which may be an owned one, names a target by this foreign key.</summary>
    public async Task<bool> NamesAsync(RowKey row, IForeignKey key, RowKey target)
    {
        IEntityType root = key.DeclaringEntityType.RootOwner();
        Func<Expression, Expression> test = OwnedPaths.OfOwner(key.DeclaringEntityType, holder =>
            Expression.AndAlso(
                KeyMatch.Is(holder, row.Key.Properties, row), KeyMatch.Is(holder, key.Properties, target)));
        Expression rows = RuleMarkers.Where(QueryParts.AllRows(Call.Db, root), test);
        List<object?[]> found = await source
            .ReadAsync(
                root,
                rows,
                owner => [MappedPath.Read(owner, root.FindPrimaryKey()!.Properties[0])],
                byPrimaryKey: false).ConfigureAwait(false);
        return found.Count > 0;
    }

    private static IEnumerable<Expression> Outcomes(ProtectedType type, Expression row) =>
        type.Rules.Select(rule => QueryParts.AsNumber(RuleMarkers.HoldsCall(row, rule)));

    private static RuleOutcomes ToOutcomes(ProtectedType type, object?[] numbers) =>
        new(type, [.. numbers.Select(number => (bool?)(number is 1))]);

    private static IEnumerable<Expression> WholeRow(ProtectedType type, Expression row) =>
        [.. Values(type, row), .. Outcomes(type, row)];

    private static IEnumerable<Expression> Values(ProtectedType type, Expression row) =>
    [
        .. type.Columns.Select(column => column.Read(row)),
        .. type.EmbeddedSources.Select(path => path.IsJson ? JsonColumnText.Read(row, path) : path.Read(row)),
    ];

    private static StoredRow ToStoredRow(ProtectedType type, object?[] wholeRow)
    {
        int columns = type.Columns.Length;
        Dictionary<string, object?> queried = type.EmbeddedSources.Zip(wholeRow[columns..])
            .ToDictionary(
                read => read.First.Name,
                read => read.First.IsJson ? JsonMembers.Parse((string?)read.Second) : read.Second);
        string?[] texts = [.. type.Embedded.Select(field => field.TextInQueried(queried[field.Queried.Name]))];
        return new(type, new(wholeRow[..columns]), texts, ToOutcomes(type, wholeRow[(columns + queried.Count)..]));
    }

    private async Task<Dictionary<RowKey, TestedRow>> TestAsync(
        IEntityType entity, IEnumerable<RowKey> keys, Func<Expression, Expression> test, string? name)
    {
        Dictionary<RowKey, FoundRow> found =
            await FindAsync(entity, keys, row => [QueryParts.AsNumber(test(row))], name).ConfigureAwait(false);
        return found.ToDictionary(row => row.Key, row => new TestedRow(row.Value.Key, row.Value.Values is [1]));
    }

    private Task<Dictionary<RowKey, FoundRow>> FindAsync(
        ProtectedType type, IEnumerable<RowKey> keys, Func<Expression, IEnumerable<Expression>> columns, string name) =>
        new KeyLookup(source, new(type.Entity, () => OfExactType(type.Entity), columns, name)).FindAsync(keys);

    private Task<Dictionary<RowKey, FoundRow>> FindAsync(
        IEntityType entity,
        IEnumerable<RowKey> keys,
        Func<Expression, IEnumerable<Expression>> columns,
        string? name) =>
        new KeyLookup(source, new(entity, () => QueryParts.AllRows(Call.Db, entity), columns, name)).FindAsync(keys);

    private Expression OfExactType(IEntityType entity) => entity.GetDirectlyDerivedTypes().Aggregate(
        QueryParts.AllRows(Call.Db, entity),
        (rows, below) => RuleMarkers.Where(rows, row => NullLogic.IsNotA(below, row)));
}

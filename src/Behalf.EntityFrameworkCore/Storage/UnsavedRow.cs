using System.Data.Common;
using System.Globalization;
using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>
/// A row that the database does not hold yet. It can judge one all the same, given as a SELECT of parameters.
/// </summary>
/// <param name="type">The row's type.</param>
/// <param name="values">The values that a save would send.</param>
/// <param name="leftToDatabase">
/// The columns that a save would not send, so that their default or formula fills them.
/// </param>
internal sealed class UnsavedRow(ProtectedType type, RowValues values, ColumnSet leftToDatabase)
{
    private static readonly MethodInfo FromSqlMethod =
        typeof(UnsavedRow).GetMethod(nameof(FromSql), BindingFlags.NonPublic | BindingFlags.Instance)!;

    public RowValues Values => values;

    /// <summary>
    /// Whether all that the rule reads of the row is in the columns of one table, and can be known ahead.
    /// </summary>
    public bool CanAsk(MappedRule rule) =>
        !rule.ReadsEmbeddedField && !rule.Routes.ClimbsFromOwnedMember && CanKnow(rule.Inputs);

    /// <summary>The outcome where memory is sure of it.</summary>
    public bool? HoldsInMemory(MappedRule rule, IActor? actor) =>
        rule.Columns.Any(leftToDatabase.Contains) ? rule.HoldsOnAnyRow(actor) : rule.HoldsOn(values, actor);

    /// <summary>A text that is the same for two rows only if the rule reads the same of both.</summary>
    public string QuestionOf(MappedRule rule)
    {
        bool hasFormula = rule.Inputs.Any(column => column.Property.GetComputedColumnSql() is not null);
        IEnumerable<Column> read = hasFormula ? type.Columns : rule.Inputs;
        return JsonSerializer.Serialize(
            read.Select(column => leftToDatabase.Contains(column) ? [] : new[] { column.Text(values[column]) }));
    }

    /// <summary>Has the database judge some rules. The others' outcomes are unknown.</summary>
    public async Task<RuleOutcomes> AskAsync(RowSource source, MappedRule[] rules)
    {
        Column[] read = [.. rules.SelectMany(rule => rule.Inputs)];
        object?[] answers = await SelectAsync(
            source, read, row => rules.Select(rule => QueryParts.AsNumber(RuleMarkers.HoldsCall(row, rule))))
            .ConfigureAwait(false);
        Dictionary<MappedRule, bool?> outcomes =
            rules.Zip(answers).ToDictionary(asked => asked.First, asked => (bool?)(asked.Second is 1));
        return RuleOutcomes.From(type, outcomes.GetValueOrDefault);
    }

    /// <summary>
    /// Has the database judge one rule. The same query tells whether the parents on its way can be read, which the
    /// check of foreign keys would ask next.
    /// </summary>
    public async Task<bool> AskWithParentsAsync(StoredRows stored, MappedRule rule)
    {
        IForeignKey[] keys = [.. rule.Routes.Parents.Where(key => CanBeAskedAlong(key.PrincipalEntityType))];
        IEnumerable<Expression> Tests(Expression row) =>
            keys.Select(key => NamesReadableRow(stored.Call.Db, row, key)).Append(RuleMarkers.HoldsCall(row, rule));

        object?[] answers = await SelectAsync(stored.Source, rule.Inputs, row => Tests(row).Select(QueryParts.AsNumber))
            .ConfigureAwait(false);
        foreach ((IForeignKey key, object? isReadable) in keys.Zip(answers))
        {
            var target = RowKey.NamedBy(key, part => values[type.ColumnOf(part)]);
            stored.Note(key.PrincipalEntityType, target, new(target, Passes: isReadable is 1));
        }

        return answers[^1] is 1;

        // A row must be found in its table, and a key that two rows have names neither.
        bool CanBeAskedAlong(IEntityType parent) => stored.Source.ReadsAsWritten(parent)
            && !parent.HasSharedClrType
            && parent.GetRootType().GetMappingStrategy() != RelationalAnnotationNames.TpcMappingStrategy;
    }

    /// <summary>Has the database judge a test that reads no more of the row than a rule does.</summary>
    public async Task<bool> TestAsync(RowSource source, MappedRule rule, Func<Expression, Expression> test) =>
        await SelectAsync(source, rule.Inputs, row => [QueryParts.AsNumber(test(row))]).ConfigureAwait(false) is [1];

    /// <summary>
    /// The row that a foreign key will name, with any default filled in. Null if that cannot be known ahead.
    /// </summary>
    public async Task<RowKey?> TargetOfAsync(RowSource source, IForeignKey key)
    {
        Column[] parts = [.. key.Properties.Select(type.ColumnOf)];
        if (!parts.Any(leftToDatabase.Contains))
        {
            return RowKey.NamedBy(key, part => values[type.ColumnOf(part)]);
        }

        return CanKnow(parts)
            ? new(
                key.PrincipalKey,
                await SelectAsync(source, parts, row => parts.Select(part => part.Read(row))).ConfigureAwait(false))
            : null;
    }

    private static Expression NamesReadableRow(DbContext db, Expression row, IForeignKey key) => RuleMarkers.Apply(
        nameof(Queryable.Any),
        new EntityQueryRootExpression(db.GetService<IAsyncQueryProvider>(), key.PrincipalEntityType),
        parent => Expression.AndAlso(
            KeyMatch.Is(parent, key.PrincipalKey.Properties, key.Properties.Select(part => MappedPath.Read(row, part))),
            RuleMarkers.AllowsCall(parent, Access.Read)));

    private bool CanKnow(Column[] columns) => type.Layout.IsInOneTableWithItsType
        && columns.All(column =>
            !leftToDatabase.Contains(column)
            || column.Property.IsPrimaryKey()
            || (SqlFor(column) is not null && !MayBeComputedFromMembers(column)));

    /// <summary>The values of owned, JSON and optional complex members are not given to the database.</summary>
    private bool MayBeComputedFromMembers(Column column)
    {
        static IEnumerable<string> NamesOf(IPropertyBase member) => member is IProperty property
            ? property.GetTableColumnMappings().Select(mapping => mapping.Column.Name)
            : [MappedPath.TypeOf(member).GetContainerColumnName() ?? member.Name];

        return column.Property.GetComputedColumnSql() is { } formula
            && type.EmbeddedSources.SelectMany(path => NamesOf(path.Member))
                .Any(name => formula.Contains(name, StringComparison.OrdinalIgnoreCase));
    }

    private async Task<object?[]> SelectAsync(
        RowSource source, Column[] read, Func<Expression, IEnumerable<Expression>> columns)
    {
        var row = (Expression)FromSqlMethod.MakeGenericMethod(type.Entity.ClrType)
            .Invoke(this, BindingFlags.DoNotWrapExceptions, binder: null, [source.Call.Db, read], culture: null)!;
        IQueryable<object?[]> query = QueryParts.Select(source.Call.Db, QueryParts.Unfiltered(row), columns);
        return (await source.RunAsync(type.Entity, query, byPrimaryKey: false).ConfigureAwait(false)).Single();
    }

    private static string? SqlFor(Column column) =>
        column.Property.GetComputedColumnSql()
        ?? (column.DefaultSql() is { } sql && ValueTraits.CanBeSelected(sql) ? sql : null);

    // FromSqlRaw takes its text as a format.
    private static string Escape(string sql) => sql.Replace("{", "{{").Replace("}", "}}");

    private Expression FromSql<TRow>(DbContext db, Column[] read)
        where TRow : class
    {
        ISqlGenerationHelper names = db.GetService<ISqlGenerationHelper>();
        ITable table = type.Layout.Tables.Single();
        string NameOf(Column column) => Escape(names.DelimitIdentifier(table.FindColumn(column.Property)!.Name));

        using DbCommand factory = db.Database.GetDbConnection().CreateCommand();
        List<DbParameter> parameters = [];
        List<string> named = [];
        List<string> given = [];
        List<string> computed = [];
        bool readsFormula = read.Any(column => column.Property.GetComputedColumnSql() is not null);
        IEnumerable<Column> columns =
            type.Columns.Where(column => table.FindColumn(column.Property) is not null).DistinctBy(NameOf);
        foreach (Column column in columns)
        {
            string? sql = leftToDatabase.Contains(column) && (readsFormula || read.Contains(column))
                ? SqlFor(column)
                : null;
            if (sql is not null && column.Property.GetComputedColumnSql() is not null)
            {
                computed.Add($", ({Escape(sql)}) AS {NameOf(column)}");
                continue;
            }

            // Beside a default, the parameter is null and only lends its type.
            string placeholder = string.Create(CultureInfo.InvariantCulture, $"{{{parameters.Count}}}");
            parameters.Add(
                column.Mapping.CreateParameter(
                    factory, $"new{parameters.Count}", sql is null ? ValueToSend(column) : null));
            given.Add(sql is null ? placeholder : $"COALESCE({placeholder}, ({Escape(sql)}))");
            named.Add(NameOf(column));
        }

        // A rule may read the columns of a subtype through a cast.
        IEnumerable<string> ofSubtypes = type.Entity.GetDerivedTypes()
            .SelectMany(below => below.GetFlattenedProperties())
            .Where(property => !property.DeclaringType.ContainingEntityType.IsAssignableFrom(type.Entity))
            .Select(property => table.FindColumn(property)?.Name)
            .OfType<string>();
        foreach (string name in ofSubtypes.Select(column => Escape(names.DelimitIdentifier(column))).Except([.. named]))
        {
            named.Add(name);
            given.Add("NULL");
        }

        // The empty first half lends each value its column's collation, which the model need not know.
        string from = Escape(names.DelimitIdentifier(table.Name, table.Schema));
        string select = $"SELECT {string.Join(", ", named)} FROM {from} WHERE 0 = 1 "
            + $"UNION ALL SELECT {string.Join(", ", given)}";
        if (computed.Count > 0)
        {
            select = $"SELECT unsaved.*{string.Concat(computed)} FROM ({select}) AS unsaved";
        }

        DbSet<TRow> rows = type.Entity.HasSharedClrType ? db.Set<TRow>(type.Entity.Name) : db.Set<TRow>();
        return rows.FromSqlRaw(select, [.. parameters]).Expression;
    }

    private object? ValueToSend(Column column)
    {
        if (column.Property == type.Entity.FindDiscriminatorProperty())
        {
            return type.Entity.GetDiscriminatorValue();
        }

        if (column.Mapping.Converter is null
            && values[column] is not null
            && column.Type.TryPredict(values[column], out object? rounded))
        {
            return rounded;
        }

        // A column that is left to the database holds a blank, which its converter may refuse.
        return column.Type.TryConvert(values[column], out _) ? values[column] : null;
    }
}

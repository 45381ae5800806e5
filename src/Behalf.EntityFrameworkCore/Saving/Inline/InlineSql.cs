using System.Globalization;
using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Queries;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Saving.Inline;

/// <summary>An inline check as it stands in the WHERE of one role's writes.</summary>
internal sealed record InlineSql(string Condition, IReadOnlyList<IRelationalParameter> Parameters, TableReach Reach)
{
    private const string Where = "WHERE ";

    private static readonly InlineSql Always = new("1 = 1", [], new([], []));

    /// <summary>Null where the query's test cannot be moved into a write as it is.</summary>
    /// <param name="db">The context.</param>
    /// <param name="passing">The finished query for the rows that pass.</param>
    /// <param name="table">The written table.</param>
    /// <param name="prefix">What keeps its parameters apart from those of other checks in a batch.</param>
    public static InlineSql? From(DbContext db, SelectExpression passing, ITable table, string prefix)
    {
        if (passing.Tables is not [TableExpression rows] || rows.Table != table)
        {
            return null;
        }

        if (passing.Predicate is not { } test)
        {
            return Always;
        }

        var dialect = Dialect.Of(db);
        List<Expression> nodes = test.Nodes();
        if (TableReach.Of(nodes) is not { } reach
            || (reach.Includes(table) && dialect.Queries.DeleteCannotReadItsTable)
            || nodes.OfType<TableExpressionBase>().Any(source => Hides(source, table)))
        {
            return null;
        }

        test = WithOwnParameters(OnWrittenRow(test, rows.Alias, table), prefix);
        IRelationalCommand command = db.GetService<IQuerySqlGeneratorFactory>().Create()
            .GetCommand(passing.Without(rows).WithPredicate(test));

        // All that comes before is SELECT 1.
        string text = command.CommandText[(command.CommandText.IndexOf(Where, StringComparison.Ordinal)
            + Where.Length)..];
        string condition = reach.IsEmpty
            ? $"({text})"
            : dialect.Inline.Condition(text, table, db.GetService<ISqlGenerationHelper>());
        return new(condition, command.Parameters, reach);
    }

    private static bool Hides(TableExpressionBase source, ITable written) =>
        written.Name.Equals(source.Alias, StringComparison.OrdinalIgnoreCase);

    /// <summary>A write gives its table no alias.</summary>
    private static SqlExpression OnWrittenRow(SqlExpression test, string alias, ITable table) =>
        (SqlExpression)test.Rewrite(node => node is ColumnExpression read && read.TableAlias == alias
            ? new ColumnExpression(read.Name, table.Name, read.Column, read.Type, read.TypeMapping, read.IsNullable)
            : null);

    private static SqlExpression WithOwnParameters(SqlExpression test, string prefix)
    {
        Dictionary<string, string> names = [];
        SqlParameterExpression Renamed(SqlParameterExpression old)
        {
            names.TryAdd(old.Name, string.Create(CultureInfo.InvariantCulture, $"{prefix}_{names.Count}"));
            return new(
                old.InvariantName, names[old.Name], old.Type, old.IsNullable, old.TranslationMode, old.TypeMapping);
        }

        return (SqlExpression)test.Rewrite(node => node is SqlParameterExpression old ? Renamed(old) : null);
    }
}

using System.Data.Common;
using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf;

/// <summary>Has the database judge a row that it does not hold yet, by giving it the row as a SELECT of parameters.</summary>
internal static class UnsavedRows
{
    private static readonly MethodInfo FromSqlMethod = typeof(UnsavedRows).GetMethod(nameof(FromSql), BindingFlags.NonPublic | BindingFlags.Static)!;

    /// <summary>Whether all that the rule reads of the row is in the columns of one table.</summary>
    public static bool CanAsk(ProtectedType type, int rule) => type.Entity.GetTableMappings().Count() == 1
        && type.Entity.GetMappingStrategy() is not (RelationalAnnotationNames.TpcMappingStrategy or RelationalAnnotationNames.TptMappingStrategy)
        && !type.Embedded.Any(field => MembersReadBy(type.Rules.Rules[rule]).Contains(field.Path.Split('.')[0]));

    public static IEnumerable<string> MembersReadBy(Rule rule) =>
        rule.Test.Body.Nodes().OfType<MemberExpression>().Where(member => member.Expression == rule.Test.Parameters[^1]).Select(member => member.Member.Name);

    /// <summary>The outcome of each of these rules on a row with these column values.</summary>
    public static async Task<bool[]> AskAsync(DbCall call, ProtectedType type, object?[] values, int[] rules)
    {
        var row = (Expression)FromSqlMethod.MakeGenericMethod(type.Entity.ClrType).Invoke(null, [call.Db, type, values])!;
        List<object?[]> outcomes = await call.ToListAsync(
            StoredRows.Select(call.Db, StoredRows.Unfiltered(row), subject =>
                rules.Select(rule => StoredRows.Outcome(subject, type.Entity, rule)))).ConfigureAwait(false);
        return [.. outcomes[0].Select(holds => holds is 1)];
    }

    private static Expression FromSql<TRow>(DbContext db, ProtectedType type, object?[] values)
        where TRow : class
    {
        ISqlGenerationHelper names = db.GetService<ISqlGenerationHelper>();
        ITable table = type.Entity.GetTableMappings().Single().Table;
        using DbCommand factory = db.Database.GetDbConnection().CreateCommand();
        (IColumn Column, DbParameter Value)[] columns =
        [
            .. type.Columns.Select((column, i) => (
                Column: table.FindColumn(column.Property)!,
                Value: column.Property.GetRelationalTypeMapping().CreateParameter(
                    factory, $"new{i}", column.Property == type.Entity.FindDiscriminatorProperty() ? type.Entity.GetDiscriminatorValue() : values[i])))
                .DistinctBy(column => column.Column),
        ];
        string select = "SELECT " + string.Join(", ", columns.Select((column, i) => $"{{{i}}} AS {names.DelimitIdentifier(column.Column.Name)}"));
        return db.Set<TRow>().FromSqlRaw(select, [.. columns.Select(column => column.Value)]).Expression;
    }
}

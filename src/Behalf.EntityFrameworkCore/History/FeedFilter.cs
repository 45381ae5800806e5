using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Behalf;

/// <summary>Spares the reader the entries of other people's rows, as far as SQL can spell their keys. The reader still judges each entry.</summary>
internal static class FeedFilter
{
    private static readonly Type[] SpelledKeys = [typeof(int), typeof(long), typeof(Guid)];
    private static readonly MethodInfo Concat = ((Func<string, string, string>)string.Concat).Method;

    public static IQueryable<HistoryRecord> Of(DbContext db, HistoryReader reader)
    {
        IQueryable<HistoryRecord> all = reader.All;
        Expression<Func<HistoryRecord, bool>> deleted = record =>
            all.Any(last => last.RowType == record.RowType && last.RowKey == record.RowKey && last.Id >= record.Id && last.Remains != null);
        ParameterExpression entry = deleted.Parameters[0];
        Expression readable = reader.Roots
            .Select(root => AndAlso(Equal(Property(entry, nameof(HistoryRecord.RowType)), Constant(root.Key)), IsReadable(db, root.Value, entry)))
            .Aggregate<Expression, Expression>(Constant(false), OrElse);
        return Current.State == ActorState.System ? all : all.Where(Lambda<Func<HistoryRecord, bool>>(OrElse(readable, deleted.Body), entry));
    }

    private static Expression IsReadable(DbContext db, IEntityType root, ParameterExpression entry)
    {
        if (root.FindPrimaryKey()?.Properties is not [var key] || key.GetTypeMapping().Converter is not null || !SpelledKeys.Contains(key.ClrType))
        {
            return Constant(true);
        }

        ParameterExpression row = Parameter(root.ClrType, "row");
        Expression spelled = Call(Call(Column.Read(row, key), nameof(ToString), null), nameof(string.ToLower), null);
        Expression rowKey = Add(Add(Constant("[\""), spelled, Concat), Constant("\"]"), Concat);
        Expression rows = RuleMarkers.Where(
            new EntityQueryRootExpression(db.GetService<IAsyncQueryProvider>(), root), subject => RuleMarkers.AllowsCall(subject, Access.Read));
        Expression keys = Call(typeof(Queryable), nameof(Queryable.Select), [row.Type, typeof(string)], rows, Quote(Lambda(rowKey, row)));
        return Call(typeof(Queryable), nameof(Queryable.Contains), [typeof(string)], keys, Property(entry, nameof(HistoryRecord.RowKey)));
    }
}

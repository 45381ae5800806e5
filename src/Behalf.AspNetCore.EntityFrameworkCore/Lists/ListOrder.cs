using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>Sorts a list as asked, or by its default, and last by its key, so that no row is on two pages.</summary>
internal sealed class ListOrder<TRow>(ListPlan<TRow> plan, IEntityType entity, QueryValues query, ReadableRows<TRow> readable)
    where TRow : class
{
    private bool _begun;

    public IQueryable<TRow> Apply(IQueryable<TRow> rows)
    {
        string[] terms = query.Texts(ListPlan<TRow>.Sort, splitAtCommas: true);
        if (terms.Length == 0 && plan.DefaultSort?.Invoke(rows) is { } byDefault && readable.For(rows, byDefault) == ReadableRows<TRow>.All)
        {
            (rows, _begun) = (byDefault, true);
        }

        foreach (string term in terms.DistinctBy(NameIn, StringComparer.OrdinalIgnoreCase))
        {
            rows = By(rows, term);
        }

        return (entity.FindPrimaryKey()?.Properties ?? []).Aggregate(rows, (sorted, part) => Then(sorted, Column.Read(plan.Row, part), descending: false));
    }

    private static string NameIn(string term) => TextValues.Tidy(term[0] is '-' or '+' ? term[1..] : term);

    private IQueryable<TRow> By(IQueryable<TRow> rows, string term)
    {
        if (plan.Sorts.GetValueOrDefault(NameIn(term)) is not { } field || readable.For(field) is not { } test)
        {
            string[] offered = [.. plan.Sorts.Where(sort => readable.For(sort.Value) is not null).Select(sort => sort.Key)];
            string remedy = offered.Length == 0 ? "" : $". Choose among {string.Join(", ", offered)}";
            query.Refuse(ListPlan<TRow>.Sort, $"cannot use '{PlainText.Line(NameIn(term), 50)}'{remedy}");
            return rows;
        }

        field.EnsureComparable(entity);
        if (test == ReadableRows<TRow>.All)
        {
            return Then(rows, field.Value, term[0] == '-');
        }

        // Rows on which the field is hidden come last, in an order that does not depend on it.
        Type nullable = field.Value.Type.OrNull();
        rows = Then(rows, Expression.Condition(test, Expression.Constant(0), Expression.Constant(1)), descending: false);
        return Then(rows, Expression.Condition(test, field.Value.To(nullable), Expression.Constant(null, nullable)), term[0] == '-');
    }

    private IQueryable<TRow> Then(IQueryable<TRow> rows, Expression key, bool descending)
    {
        string method = (_begun, descending) switch
        {
            (false, false) => nameof(Queryable.OrderBy),
            (false, true) => nameof(Queryable.OrderByDescending),
            (true, false) => nameof(Queryable.ThenBy),
            (true, true) => nameof(Queryable.ThenByDescending),
        };
        _begun = true;
        return rows.Provider.CreateQuery<TRow>(Expression.Call(
            SortMethods.For(method, typeof(TRow), key.Type), rows.Expression, Expression.Quote(Expression.Lambda(key, plan.Row))));
    }
}

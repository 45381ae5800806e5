using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Text;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Lists;

/// <summary>Sorts a list as asked, or by its default, and last by its key, so that no row is on two pages.</summary>
internal sealed class ListOrder<TRow>(
    ListPlan<TRow> plan, IEntityType entity, QueryValues query, ReadableRows<TRow> readable)
    where TRow : class
{
    private static readonly ConditionalWeakTable<IEntityType, LambdaExpression[]> Keys = [];

    private bool _begun;

    public IQueryable<TRow> Apply(IQueryable<TRow> rows)
    {
        string[] terms = query.Texts(ListParameters.Sort, splitAtCommas: true);
        if (terms.Length == 0
            && plan.DefaultSort?.Invoke(rows) is { } byDefault
            && readable.For(rows, byDefault) == ReadableRows<TRow>.All)
        {
            (rows, _begun) = (byDefault, true);
        }

        rows = terms.Length == 0
            ? rows
            : terms.DistinctBy(NameIn, StringComparer.OrdinalIgnoreCase).Aggregate(rows, By);
        foreach (LambdaExpression part in Keys.GetOrAdd(entity, KeyOf))
        {
            rows = Then(rows, part, descending: false);
        }

        return rows;
    }

    private static LambdaExpression[] KeyOf(IEntityType entity)
    {
        ParameterExpression row = Expression.Parameter(typeof(TRow), "row");
        return
        [
            .. (entity.FindPrimaryKey()?.Properties ?? []).Select(part =>
                Expression.Lambda(MappedPath.Read(row, part), row)),
        ];
    }

    private static string NameIn(string term) => TextValues.Tidy(term[0] is '-' or '+' ? term[1..] : term);

    private IQueryable<TRow> By(IQueryable<TRow> rows, string term)
    {
        if (plan.Sorts.GetValueOrDefault(NameIn(term)) is not { } field || readable.For(field) is not { } test)
        {
            string[] offered =
                [.. plan.Sorts.Where(sort => readable.For(sort.Value) is not null).Select(sort => sort.Key)];
            query.Refuse(
                ListParameters.Sort,
                offered.Length == 0 ? "{0} cannot use '{1}'." : "{0} cannot use '{1}'. Choose among {2}.",
                PlainText.Line(NameIn(term), 50),
                string.Join(", ", offered));
            return rows;
        }

        Expression value = TextMoments.AreIn(field.ColumnIn(entity)) ? TextMoments.Ticks(field.Value) : field.Value;
        if (test == ReadableRows<TRow>.All)
        {
            return Then(rows, value, term[0] == '-');
        }

        // Rows on which the field is hidden come last, in an order that does not depend on it.
        Type nullable = value.Type.OrNull();
        rows = Then(
            rows, Expression.Condition(test, Expression.Constant(0), Expression.Constant(1)), descending: false);
        return Then(
            rows, Expression.Condition(test, value.To(nullable), Expression.Constant(null, nullable)), term[0] == '-');
    }

    private IQueryable<TRow> Then(IQueryable<TRow> rows, Expression key, bool descending) =>
        Then(rows, Expression.Lambda(key, plan.Row), descending);

    private IQueryable<TRow> Then(IQueryable<TRow> rows, LambdaExpression key, bool descending)
    {
        string method = (_begun, descending) switch
        {
            (false, false) => nameof(Queryable.OrderBy),
            (false, true) => nameof(Queryable.OrderByDescending),
            (true, false) => nameof(Queryable.ThenBy),
            (true, true) => nameof(Queryable.ThenByDescending),
        };
        _begun = true;
        return rows.Provider.CreateQuery<TRow>(
            Expression.Call(
                SortMethods.For(method, typeof(TRow), key.ReturnType), rows.Expression, Expression.Quote(key)));
    }
}

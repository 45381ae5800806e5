using System.Linq.Expressions;
using Behalf.AspNetCore.Output.Fields;
using Behalf.EntityFrameworkCore.Dialects;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.EntityFrameworkCore.Lists;

/// <summary>Applies one request's filters, sort and page to a query.</summary>
internal sealed class ListQuery<TRow>(
    HttpContext http, ModelStateDictionary errors, ListPlan<TRow> plan, IQueryable<TRow> source) : IListOffers
    where TRow : class
{
    private const string Unreadable = "{0} reads a field that you cannot see.";

    private readonly QueryValues _query = new(http, errors, typeof(TRow));

    private readonly ReadableRows<TRow> _readable =
        new(http.RequestServices.GetRequiredService<FieldVisibility>(), plan.Row);

    public IEntityType Entity { get; } = EntityOf(source.Expression);

    public IAsyncQueryProvider Provider => (IAsyncQueryProvider)source.Provider;

    public IEnumerable<ListFilter> Filters =>
        plan.Filters.Values.Where(filter => filter.Fields.Any(each => _readable.For(each) is not null));

    public IEnumerable<string> Scopes =>
        plan.Scopes.Where(scope => _readable.For(source, scope.Value(source)) is not null).Select(scope => scope.Key);

    public IEnumerable<ListField> Sorts => plan.Sorts.Values.Where(sort => _readable.For(sort) is not null);

    public async Task<Listing<TRow>> RunAsync()
    {
        http.Features.Set<IListOffers>(this);
        IQueryable<TRow> rows = _query.Texts(ListParameters.Scope, splitAtCommas: true)
            .Aggregate(plan.Filters.Values.Aggregate(source, Filter), Scope);
        IQueryable<TRow> sorted = new ListOrder<TRow>(plan, Entity, _query, _readable).Apply(rows);
        int size = (int?)_query.Number(ListParameters.Size, plan.MaxPageSize) ?? plan.PageSize;
        int page = (int?)_query.Number(ListParameters.Page, int.MaxValue / size) ?? 1;
        if (errors.ErrorCount > 0)
        {
            return new([], 0, 1, size, this);
        }

        int skipped = (page - 1) * size;
        List<TRow> items = await sorted.Skip(skipped).Take(size).AsNoTracking().ToListAsync(http.RequestAborted);
        bool isLastPage = items.Count < size && (items.Count > 0 || page == 1);
        int total = isLastPage ? skipped + items.Count : await rows.CountAsync(http.RequestAborted);
        return new(items, total, page, size, this);
    }

    private static IEntityType EntityOf(Expression query) => query switch
    {
        MethodCallExpression { Arguments: [var previous, ..] } => EntityOf(previous),
        EntityQueryRootExpression root when root.EntityType.Model.FindEntityType(typeof(TRow)) is { } entity => entity,
        _ => throw new InvalidOperationException(
            $"A list needs an EF Core query of an entity type, which this query of {typeof(TRow).Name} is not. "
            + "List the rows, and map them afterwards."),
    };

    private static Expression Both(Expression readable, Expression test) =>
        readable == ReadableRows<TRow>.All ? test : Expression.AndAlso(readable, test);

    private IQueryable<TRow> Filter(IQueryable<TRow> rows, ListFilter filter)
    {
        bool many = filter.Kind == FilterKind.AnyOf;
        bool splits = many && filter.Fields[0].ValueTypeIn(Entity) != typeof(string);
        if (_query.Texts(filter.Name, splits) is not [_, ..] texts)
        {
            return rows;
        }

        (ListField Field, Expression? Shown)[] readable =
            [.. filter.Fields.Select(field => (field, _readable.For(field))).Where(each => each.Item2 is not null)];
        if (readable.Length == 0)
        {
            _query.Refuse(filter.Name, Unreadable);
            return rows;
        }

        IProperty? column = filter.Fields[0].ColumnIn(Entity);
        object[] values = Array.ConvertAll(
            _query.Parse(filter.Name, texts, filter.Fields[0].ValueTypeIn(Entity), many),
            value => TimeColumns.Fit(value, column?.GetRelationalTypeMapping()));
        bool isDay = texts[0].Length == "2026-01-31".Length;
        foreach (object[] term in filter.TermsOf(values))
        {
            IEnumerable<Expression> tests = readable.Select(each =>
                Both(each.Shown!, each.Field.Where(Entity, value => filter.Test(value, column, term, isDay))));
            rows = Where(rows, tests.Aggregate(Expression.OrElse));
        }

        return rows;
    }

    private IQueryable<TRow> Scope(IQueryable<TRow> rows, string name)
    {
        if (plan.Scopes.GetValueOrDefault(name)?.Invoke(rows) is not { } scoped)
        {
            _query.Refuse(
                ListParameters.Scope,
                plan.Scopes.Count == 0 ? "{0} is not offered here." : "{0} must be among {1}.",
                string.Join(", ", plan.Scopes.Keys));
            return rows;
        }

        if (_readable.For(rows, scoped) is not { } readable)
        {
            _query.Refuse(ListParameters.Scope, Unreadable);
            return rows;
        }

        return readable == ReadableRows<TRow>.All ? scoped : Where(scoped, readable);
    }

    private IQueryable<TRow> Where(IQueryable<TRow> rows, Expression test) =>
        rows.Where(Expression.Lambda<Func<TRow, bool>>(test, plan.Row));
}

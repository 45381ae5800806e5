using System.Linq.Expressions;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Lists;

namespace Behalf;

public sealed partial class ResourcePlan<TRow>
{
    private ListPlan<TRow> List => _plan.Section<ListPlan<TRow>>();

    /// <summary>
    /// Offers <c>?driverId=3</c>: the field equals the value. For a collection, the key of one of its rows does.
    /// </summary>
    public ResourcePlan<TRow> FilterBy<TValue>(Expression<Func<TRow, TValue>> field, string? name = null) =>
        Filter(FilterKind.Equal, field, name);

    /// <summary>Offers <c>?status=open&amp;status=lost</c>: the field equals one of the values.</summary>
    public ResourcePlan<TRow> FilterByAnyOf<TValue>(Expression<Func<TRow, TValue>> field, string? name = null) =>
        Filter(FilterKind.AnyOf, field, name);

    /// <summary>Offers <c>?route=bridge</c>: the field contains the text, in any letter case.</summary>
    public ResourcePlan<TRow> FilterByContains(Expression<Func<TRow, string?>> field, string? name = null) =>
        Filter(FilterKind.Contains, field, name);

    /// <summary>Offers <c>?costFrom=10&amp;costTo=20</c>. Both ends are included, and either may be absent.</summary>
    public ResourcePlan<TRow> FilterByRange<TValue>(Expression<Func<TRow, TValue>> field, string? name = null)
    {
        if (TextValues.Plain(typeof(TValue)) is var type && type != typeof(string)
            && (type == typeof(bool) || !(type.IsPrimitive || type.GetMethod("op_LessThan") is not null)))
        {
            _plan.Report(
                $"'{field}' is a {type.Name}, which has no order and so no range. Use FilterBy or FilterByAnyOf.");
        }

        return Filter(FilterKind.From, field, name, "From").Filter(FilterKind.To, field, name, "To");
    }

    /// <summary>
    /// Offers <c>?q=old bridge</c>: each word is in one of the fields that the actor can read, in any letter case.
    /// </summary>
    public ResourcePlan<TRow> Search(
        Expression<Func<TRow, string?>> field, params Expression<Func<TRow, string?>>[] more)
    {
        List.Filters["q"] = new("q", FilterKind.Search,
            [
                .. List.Filters.GetValueOrDefault("q")?.Fields ?? [],
                .. more.Prepend(field).Select(each => new ListField(each, List.Row)),
            ]);
        return this;
    }

    /// <summary>Offers <c>?scope=name</c>, which narrows the rows by a query.</summary>
    public ResourcePlan<TRow> Scope(string name, Func<IQueryable<TRow>, IQueryable<TRow>> narrow)
    {
        if (name.Length == 0 || name != TextValues.Tidy(name) || name.Contains(',', StringComparison.Ordinal))
        {
            _plan.Report($"'{name}' cannot name a scope. Use a word without commas or outer spaces.");
        }

        List.Scopes[name] = narrow;
        return this;
    }

    /// <summary>Offers a scope that depends on the actor. For an anonymous visitor it holds no rows.</summary>
    public ResourcePlan<TRow> Scope<TActor>(string name, Func<TActor, IQueryable<TRow>, IQueryable<TRow>> narrow)
        where TActor : class, IActor =>
        Scope(name, rows => Current.ActorOrNull<TActor>() is { } me ? narrow(me, rows) : rows.Where(_ => false));

    /// <summary>Offers <c>?sort=-cost,id</c> on these fields. A minus sorts downwards.</summary>
    public ResourcePlan<TRow> SortBy(params Expression<Func<TRow, object?>>[] fields)
    {
        foreach (ListField field in fields.Select(each => new ListField(each, List.Row)))
        {
            List.Sorts[field.Name] = field;
        }

        return this;
    }

    /// <summary>
    /// Sets the order where the request names none. It is skipped for an actor who cannot read, on every row, what it
    /// reads.
    /// </summary>
    public ResourcePlan<TRow> DefaultSort(Func<IQueryable<TRow>, IOrderedQueryable<TRow>> sort)
    {
        List.DefaultSort = sort;
        return this;
    }

    /// <summary>
    /// Sets a default order that depends on the actor. An anonymous visitor gets the default declared before it.
    /// </summary>
    public ResourcePlan<TRow> DefaultSort<TActor>(Func<TActor, IQueryable<TRow>, IOrderedQueryable<TRow>> sort)
        where TActor : class, IActor
    {
        Func<IQueryable<TRow>, IOrderedQueryable<TRow>?>? before = List.DefaultSort;
        List.DefaultSort = rows => Current.ActorOrNull<TActor>() is { } me ? sort(me, rows) : before?.Invoke(rows);
        return this;
    }

    /// <summary>
    /// Sets how many rows a page has, and the most that <c>?pageSize=</c> may ask for. They are 50 and 100 at first.
    /// </summary>
    public ResourcePlan<TRow> PageSize(int size, int max)
    {
        if (size < 1 || size > max)
        {
            _plan.Report($"a page size of {size} is not from 1 to the maximum of {max}.");
        }

        (List.PageSize, List.MaxPageSize) = (size, max);
        return this;
    }

    private ResourcePlan<TRow> Filter(FilterKind kind, LambdaExpression selector, string? name, string suffix = "")
    {
        var field = new ListField(selector, List.Row);
        name = (name ?? field.Name) + suffix;
        if (!List.Filters.TryAdd(name, new(name, kind, [field])))
        {
            _plan.Report($"two filters are called '{name}'. Give one of them a name.");
        }

        return this;
    }
}

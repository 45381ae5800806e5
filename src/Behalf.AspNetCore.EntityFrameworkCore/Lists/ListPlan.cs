using System.Linq.Expressions;
using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Controllers.Resources;

namespace Behalf.AspNetCore.EntityFrameworkCore.Lists;

/// <summary>The plan section with the filters, sorts and page size of a list.</summary>
internal sealed class ListPlan<TRow> : ICheckedSection
{
    public ParameterExpression Row { get; } = Expression.Parameter(typeof(TRow), "row");

    public Dictionary<string, ListFilter> Filters { get; } = new(StringComparer.OrdinalIgnoreCase);

    public Dictionary<string, Func<IQueryable<TRow>, IQueryable<TRow>>> Scopes { get; } =
        new(StringComparer.OrdinalIgnoreCase);

    public Dictionary<string, ListField> Sorts { get; } = new(StringComparer.OrdinalIgnoreCase);

    public Func<IQueryable<TRow>, IOrderedQueryable<TRow>?>? DefaultSort { get; set; }

    public int PageSize { get; set; } = 50;

    public int MaxPageSize { get; set; } = 100;

    public IEnumerable<QueryParameter> Parameters =>
    [
        .. Filters.Values.Select(filter => new QueryParameter(
            filter.Name, filter.Kind == FilterKind.AnyOf ? filter.ValueType.MakeArrayType() : filter.ValueType)),
        .. new QueryParameter[]
        {
            new(ListParameters.Scope, typeof(string), [.. Scopes.Keys]),
            new(ListParameters.Sort, typeof(string), [.. Sorts.Keys.SelectMany(name => new[] { name, $"-{name}" })]),
        }.Where(parameter => parameter.Choices is not []),
        new(ListParameters.Page, typeof(int)),
        new(ListParameters.Size, typeof(int)),
    ];

    public void Check(Plan plan)
    {
        foreach (ListFilter filter in Filters.Values)
        {
            if (ListParameters.All.Contains(filter.Name, StringComparer.OrdinalIgnoreCase))
            {
                plan.Report($"a filter cannot be called '{filter.Name}', which the list itself uses. Give it a name.");
            }
            else if (!TextValues.CanParse(filter.ValueType))
            {
                plan.Report(
                    $"the filter '{filter.Name}' is on a {filter.ValueType.Name}, which a query string cannot hold. "
                    + "Filter by one of its members.");
            }
        }

        foreach (ListField sort in Sorts.Values.Where(sort => sort.ItemType is not null))
        {
            plan.Report($"'{sort.Name}' holds many values, so a list cannot be sorted by it.");
        }

        if (plan.Find<ResourceOutline>() is { } resource && resource.RowType == typeof(TRow))
        {
            resource.QueryParameters.AddRange(Parameters.Select(parameter => ("Index", parameter)));
        }
    }
}

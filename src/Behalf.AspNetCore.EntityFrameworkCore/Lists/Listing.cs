using System.Text.Json.Serialization;
using Behalf.AspNetCore.EntityFrameworkCore.Lists;

namespace Behalf;

/// <summary>
/// One page of a list. JSON and XML carry <see cref="Items"/> and <see cref="Total"/>; the rest is for views.
/// </summary>
/// <typeparam name="TRow">The type of the rows.</typeparam>
public sealed class Listing<TRow> : IListing
{
    private readonly IListOffers _offers;

    internal Listing(IReadOnlyList<TRow> items, int total, int page, int pageSize, IListOffers offers) =>
        (Items, Total, Page, PageSize, _offers) = (items, total, page, pageSize, offers);

    /// <summary>The rows of this page.</summary>
    public IReadOnlyList<TRow> Items { get; }

    /// <summary>How many rows pass the filters, on all pages.</summary>
    public int Total { get; }

    /// <summary>The number of this page, from 1.</summary>
    [JsonIgnore]
    public int Page { get; }

    /// <summary>The most rows that a page holds.</summary>
    [JsonIgnore]
    public int PageSize { get; }

    /// <summary>How many pages there are. An empty list has one.</summary>
    [JsonIgnore]
    public int PageCount => ((Total - 1) / PageSize) + 1 is var count and > 0 ? count : 1;

    IReadOnlyList<object> IListing.Items => (IReadOnlyList<object>)Items;

    IListOffers IListing.Offers => _offers;
}

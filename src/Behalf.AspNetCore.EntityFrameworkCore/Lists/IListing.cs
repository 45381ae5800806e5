using Behalf.AspNetCore.EntityFrameworkCore.Lists;

namespace Behalf;

/// <summary>A <see cref="Listing{TRow}"/> of any type, as the model of a view that several lists share.</summary>
/// <remarks>Only <see cref="Listing{TRow}"/> implements it.</remarks>
public interface IListing
{
    /// <inheritdoc cref="Listing{TRow}.Items"/>
    IReadOnlyList<object> Items { get; }

    /// <inheritdoc cref="Listing{TRow}.Total"/>
    int Total { get; }

    /// <inheritdoc cref="Listing{TRow}.Page"/>
    int Page { get; }

    /// <inheritdoc cref="Listing{TRow}.PageSize"/>
    int PageSize { get; }

    /// <inheritdoc cref="Listing{TRow}.PageCount"/>
    int PageCount { get; }

    internal IListOffers Offers { get; }
}

using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.AspNetCore.EntityFrameworkCore.Lists;

/// <summary>The filters, scopes and sorts of a list that the current actor can use.</summary>
internal interface IListOffers
{
    IEntityType Entity { get; }

    /// <summary>Runs queries on the list's own context.</summary>
    IAsyncQueryProvider Provider { get; }

    IEnumerable<ListFilter> Filters { get; }

    IEnumerable<string> Scopes { get; }

    IEnumerable<ListField> Sorts { get; }
}

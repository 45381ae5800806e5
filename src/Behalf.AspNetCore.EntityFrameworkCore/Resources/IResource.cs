using Behalf.AspNetCore.EntityFrameworkCore.Relations;
using Behalf.AspNetCore.EntityFrameworkCore.Versions;
using Microsoft.EntityFrameworkCore;

namespace Behalf.AspNetCore.EntityFrameworkCore.Resources;

/// <summary>A resource controller, for code that does not know its row type.</summary>
internal interface IResource
{
    DbContext Db { get; }

    Relation[] Relations { get; }

    RowVersion Version { get; }

    /// <summary>What stands for the row in routes, or null in a singular resource.</summary>
    object? IdOf(object row);

    /// <summary>The row that the route names, or null if it or its parent is missing or hidden.</summary>
    Task<object?> LoadAsync();

    Task<object?> ParentAsync();

    /// <summary>The row as it was just after an entry, or null if it did not exist then.</summary>
    Task<PastVersion?> VersionAtAsync(object row, long entry);
}

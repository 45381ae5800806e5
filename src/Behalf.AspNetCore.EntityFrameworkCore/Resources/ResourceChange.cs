using System.Linq.Expressions;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.EntityFrameworkCore.Relations;
using Behalf.AspNetCore.EntityFrameworkCore.Versions;
using Behalf.AspNetCore.Framework;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>One create, update or destroy, as it passes through a resource controller's steps.</summary>
/// <typeparam name="TRow">The entity type.</typeparam>
public sealed class ResourceChange<TRow>
    where TRow : class
{
    private readonly StoredSnapshot _before;
    private readonly Relation[] _permitted;

    internal ResourceChange(TRow row, Access access, IEntityType entity, Relation[] permitted) =>
        (Row, Access, _before, _permitted) = (row, access, new(row, entity), permitted);

    /// <summary>The row, with the values bound so far.</summary>
    public TRow Row { get; }

    /// <summary>Create, update or delete.</summary>
    public Access Access { get; }

    internal MemberPath[] Bound { get; set; } = [];

    /// <summary>The collections that the request sent.</summary>
    internal List<RelationBinder> Relations { get; } = [];

    /// <summary>The version that a revert goes back to.</summary>
    internal PastVersion? Past { get; init; }

    internal string[]? ExpectedVersions { get; set; }

    internal IEnumerable<StoredField> ChangedFields => _before.Changed;

    /// <summary>
    /// Whether the field, or any member of it, differs from what the row had when it was loaded or built. For a
    /// permitted collection, whether the request changed it.
    /// </summary>
    public bool Changed(Expression<Func<TRow, object?>> field)
    {
        string path = FieldPath.Of(field);
        if (Array.Exists(_permitted, relation => relation.Path == path))
        {
            return Relations.Exists(sent => sent.Relation.Path == path && sent.HasChanged);
        }

        return _before.Fields.Any(known => FieldPath.Overlap(known.Path, path))
            ? ChangedFields.Any(changed => FieldPath.Overlap(changed.Path, path))
            : throw new ArgumentException(
                $"{typeof(TRow).Name}.{path} is not a mapped value. Name a column, or the foreign key of a relation.",
                nameof(field));
    }
}

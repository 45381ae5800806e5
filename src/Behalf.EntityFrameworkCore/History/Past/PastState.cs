using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>What the current actor can know of a row at a moment.</summary>
/// <param name="Type">The type that it had.</param>
/// <param name="Key">Its key.</param>
/// <param name="Values">The values that are known.</param>
/// <param name="Existed">Whether it had been created, and not deleted.</param>
/// <param name="WasCreated">Whether it had been created.</param>
/// <param name="Stored">The row that has this key now, if any, whoever may read it.</param>
internal sealed record PastState(
    ProtectedType Type, RowKey Key, PastValues Values, bool Existed, bool WasCreated, StoredRow? Stored)
{
    /// <summary>Whether <see cref="Stored"/> is another row, which took over the key.</summary>
    public bool IsReplaced { get; init; }

    /// <summary>The step that a restore adds to the trail. Null unless the row is gone.</summary>
    public string? RestoreStep { get; init; }

    public IEnumerable<string> Unknown => Type.Columns.Select(column => column.Path)
        .Concat(Type.Embedded.Where(embedded => !IsImplied(embedded)).Select(embedded => embedded.Path))
        .Where(path => !Values.Knows(path));

    public object ToObject() => new ObjectBuilder(tracker: null).Create(Type.Entity, Values);

    private bool IsImplied(EmbeddedField field) => field.IsPresence && Values.HasAnythingIn(field.Path);
}

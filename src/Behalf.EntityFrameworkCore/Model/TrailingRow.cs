using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>
/// A row of another Behalf package that a save completes and stores after its own write, in the same transaction.
/// No query reads such rows, and a save stores only those that have a <see cref="Draft"/>.
/// </summary>
/// <remarks>
/// The tracked object is a blank that holds the row's place. So the row is kept after a failed save, and dropped with
/// the tracker's other changes, while nothing that the app can read or set there reaches Behalf's columns.
/// </remarks>
internal abstract class TrailingRow
{
    internal RowDraft? Draft { get; set; }

    public static bool Is(IReadOnlyEntityType entity) => entity.ClrType.BaseType == typeof(TrailingRow);
}

/// <summary>What a <see cref="TrailingRow"/> is to hold.</summary>
internal abstract class RowDraft
{
    private static long _drafted;

    /// <summary>A number that no other draft has, and that rises in the order of drafting.</summary>
    public long Order { get; } = Interlocked.Increment(ref _drafted);

    /// <summary>How many saves have tried to store the row.</summary>
    public int Attempts { get; set; }

    /// <summary>
    /// The row's values by property, and what it means: rows of equal meaning differ in nothing that matters.
    /// </summary>
    /// <remarks>It is called while the saved objects show the values that the database generated.</remarks>
    public abstract (Dictionary<string, object?> Values, object Meaning) Complete();

    /// <summary>
    /// Is called once for a save that has stored rows of this kind, perhaps in a transaction that is still open.
    /// </summary>
    public abstract void Stored(DbContext db);
}

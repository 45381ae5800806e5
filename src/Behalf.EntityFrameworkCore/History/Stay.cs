using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History;

internal enum StepKind
{
    Leaves,
    Joins,
    IsCreated,
    Changes,
    IsDeleted,
}

/// <summary>Something that happened to a part, by the id of the row of the history table that tells of it.</summary>
/// <param name="Id">That id.</param>
/// <param name="Root">The part's hierarchy.</param>
/// <param name="Key">The part's key.</param>
/// <param name="Kind">What happened.</param>
/// <param name="Parent">The key of the parent that it left or joined.</param>
internal sealed record PartStep(long Id, IEntityType Root, string Key, StepKind Kind, string? Parent);

/// <summary>The ids of the history table between which a part belonged to one parent, both left out.</summary>
internal readonly record struct Stay(long After, long Before)
{
    public static Stay Always => new(long.MinValue, long.MaxValue);

    /// <summary>One stay for each time that a part left a parent, or has yet to.</summary>
    /// <param name="moves">When it joined and left that parent.</param>
    /// <param name="entries">The entries of every row that has had its key.</param>
    /// <param name="sinceCreation">Whether to count its time under earlier parents too.</param>
    /// <remarks>
    /// A part's own parts may be recorded just before its creation or just after its deletion. So there a stay reaches
    /// as far as the nearest entry of another row with the same key.
    /// </remarks>
    public static IEnumerable<Stay> Of(IEnumerable<PartStep> moves, PartStep[] entries, bool sinceCreation)
    {
        foreach (PartStep leaves in moves.Where(move => move.Kind == StepKind.Leaves))
        {
            PartStep[] earlier = [.. entries.Where(entry => entry.Id <= leaves.Id).OrderBy(entry => entry.Id)];
            int creation = Array.FindLastIndex(earlier, entry => entry.Kind == StepKind.IsCreated);

            // The part may have no creation of its own, while an earlier row with its key has a deletion.
            bool isDeleted = leaves.Id < long.MaxValue && earlier is [.., { Kind: StepKind.IsDeleted }];
            IEnumerable<PartStep> ofEarlierRows =
                earlier.SkipLast(isDeleted ? 1 : 0).Where(entry => entry.Kind == StepKind.IsDeleted);
            IEnumerable<long> starts = moves
                .Where(move => move.Kind == StepKind.Joins && move.Id < leaves.Id && !sinceCreation)
                .Concat(ofEarlierRows)
                .Select(step => step.Id)
                .Append(creation > 0 ? earlier[creation - 1].Id : long.MinValue);
            IEnumerable<long> ends = isDeleted
                ? entries.Where(entry => entry.Id > leaves.Id).Select(entry => entry.Id).Append(long.MaxValue)
                : [leaves.Id];
            yield return new(starts.Max(), ends.Min());
        }
    }

    public bool Has(long id) => id > After && id < Before;

    public Stay Within(Stay other) => new(Math.Max(After, other.After), Math.Min(Before, other.Before));
}

using Microsoft.EntityFrameworkCore.Update;
using Microsoft.EntityFrameworkCore.Update.Internal;

#pragma warning disable EF1001 // EF Core has no public way to order the statements of one batch.

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// Sends a save's history entries after its other statements, in the same batch. An entry then gets its number while
/// its row is locked, so a row's entries are in the order in which its saves landed.
/// </summary>
internal sealed class HistoryLastPreparer(CommandBatchPreparerDependencies dependencies)
    : CommandBatchPreparer(dependencies)
{
    public override IReadOnlyList<List<IReadOnlyModificationCommand>> TopologicalSort(
        IEnumerable<IReadOnlyModificationCommand> commands)
    {
        IReadOnlyList<List<IReadOnlyModificationCommand>> sets = base.TopologicalSort(commands);

        // An entry depends on no other statement, so EF Core has put it into the first set.
        if (sets is [var first, ..] && first.Exists(IsHistory))
        {
            List<IReadOnlyModificationCommand> history = first.FindAll(IsHistory);
            first.RemoveAll(IsHistory);
            sets[^1].AddRange(history);
        }

        return sets;
    }

    private static bool IsHistory(IReadOnlyModificationCommand command) =>
        command.Entries is [var entry] && entry.EntityType.ClrType == typeof(HistoryRecord);
}

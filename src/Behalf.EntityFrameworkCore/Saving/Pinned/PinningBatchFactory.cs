using System.Runtime.CompilerServices;
using System.Text;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Saving.Inline;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>
/// Adds a save's pins and inline checks to its UPDATE and DELETE commands, just before the provider writes their SQL.
/// </summary>
internal sealed class PinningBatchFactory(
    IModificationCommandBatchFactory provider, ISqlGenerationHelper sql, Dialect dialect)
    : IModificationCommandBatchFactory
{
    private Dictionary<IUpdateEntry, PinnedRow>? _rows;
    private int _rowsLeft;

    private PinConditions Conditions => field ??= new(sql, dialect.Values);

    private string Opening => dialect.Inline.Opening;

    public void Pin(Dictionary<IUpdateEntry, PinnedRow>? rows)
    {
        _rows = rows;
        _rowsLeft = rows?.Count ?? 0;
    }

    public ModificationCommandBatch Create()
    {
        if (_rows is null)
        {
            return provider.Create();
        }

        Conditions.BeginBatch();
        return new Batch(provider.Create(), this);
    }

    /// <summary>Ends the attempt as a missed pin does, before the statement is sent.</summary>
    private static DbUpdateConcurrencyException NotAsJudged() =>
        new("EF Core's statements are not those that Behalf judged.");

    private PinnedRow? Prepare(IReadOnlyModificationCommand command)
    {
        if (RowOf(command) is not { } row)
        {
            return null;
        }

        if (row.IsInStatement)
        {
            PinConditions.Rename(command);
            return row;
        }

        if (row is { Members: { } members, Change.Access: var access } && access == Access.Update
            && !members.Describe(command))
        {
            throw NotAsJudged();
        }

        Conditions.AddTo((INonTrackedModificationCommand)command, row);
        row.IsInStatement = true;
        _rowsLeft--;
        return row;
    }

    /// <summary>A command has an entry for each owned member too.</summary>
    private PinnedRow? RowOf(IReadOnlyModificationCommand command)
    {
        for (int place = 0; place < command.Entries.Count; place++)
        {
            if (_rows!.TryGetValue(command.Entries[place], out PinnedRow? row))
            {
                return row;
            }
        }

        return null;
    }

    private sealed class Batch(ModificationCommandBatch inner, PinningBatchFactory factory) : ModificationCommandBatch
    {
        private HashSet<BoundCheck>? _checks;

        public override IReadOnlyList<IReadOnlyModificationCommand> ModificationCommands => inner.ModificationCommands;

        // A missed pin is no error to the database, so only a transaction can undo the rest of its batch.
        public override bool RequiresTransaction => inner.RequiresTransaction || inner.ModificationCommands.Count > 1;

        public override bool AreMoreBatchesExpected => inner.AreMoreBatchesExpected;

        public override bool TryAddCommand(IReadOnlyModificationCommand modificationCommand) =>
            factory.Prepare(modificationCommand)?.Check is { } check
                ? TryAddChecked(modificationCommand, check)
                : inner.TryAddCommand(modificationCommand);

        public override void Complete(bool moreBatchesExpected)
        {
            // EF Core passes over an update in which it finds nothing to write.
            if (!moreBatchesExpected && factory._rowsLeft > 0)
            {
                throw NotAsJudged();
            }

            inner.Complete(moreBatchesExpected);
        }

        public override void Execute(IRelationalConnection connection) => inner.Execute(connection);

        public override Task ExecuteAsync(
            IRelationalConnection connection, CancellationToken cancellationToken = default) =>
            inner.ExecuteAsync(connection, cancellationToken);

        // EF Core gives these two to providers, as protected properties.
        [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_SqlBuilder")]
        private static extern StringBuilder TextOf(ReaderModificationCommandBatch batch);

        [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_RelationalCommandBuilder")]
        private static extern IRelationalCommandBuilder CommandOf(ReaderModificationCommandBatch batch);

        private bool TryAddChecked(IReadOnlyModificationCommand command, BoundCheck check)
        {
            ReaderModificationCommandBatch batch = inner as ReaderModificationCommandBatch ?? throw NotAsJudged();
            int start = TextOf(batch).Length;
            if (!batch.TryAddCommand(command))
            {
                return false;
            }

            if (check.ReadsRelatedRows)
            {
                TextOf(batch).Insert(start, factory.Opening);
            }

            _checks ??= [];
            if (_checks.Add(check))
            {
                CommandOf(batch).AddParameter(check);
            }

            return true;
        }
    }
}

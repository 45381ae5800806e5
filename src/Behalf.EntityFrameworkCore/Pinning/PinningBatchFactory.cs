using System.Globalization;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>Adds a save's pinned columns to its UPDATE and DELETE commands, just before the provider writes their SQL.</summary>
internal sealed class PinningBatchFactory(IModificationCommandBatchFactory provider) : IModificationCommandBatchFactory
{
    private static readonly string[] CommonNames = [.. Enumerable.Range(0, 64).Select(Name)];

    private Dictionary<IUpdateEntry, (RowChange Change, bool[] Pinned)>? _pins;
    private Func<string>? _nextName;
    private int _names;

    public bool IsPinning => _pins is { Count: > 0 };

    public void Pin(Dictionary<IUpdateEntry, (RowChange Change, bool[] Pinned)>? pins) => _pins = pins;

    public ModificationCommandBatch Create()
    {
        // Names are drawn as a batch writes its SQL, so each batch can start afresh.
        _names = 0;
        return IsPinning ? new Batch(provider.Create(), this) : provider.Create();
    }

    private static string Name(int number) => string.Create(CultureInfo.InvariantCulture, $"pin{number}");

    private void AddPins(IReadOnlyModificationCommand command)
    {
        if (!_pins!.TryGetValue(command.Entries[0], out (RowChange Change, bool[] Pinned) row))
        {
            return;
        }

        _nextName ??= () => _names++ < CommonNames.Length ? CommonNames[_names - 1] : Name(_names - 1);
        foreach (IColumnModification earlier in command.ColumnModifications)
        {
            // A full batch hands its last command on to the next one.
            if (earlier.Entry is null)
            {
                earlier.ResetParameterNames();
            }
        }

        for (int i = 0; i < row.Pinned.Length; i++)
        {
            if (row.Pinned[i])
            {
                ((INonTrackedModificationCommand)command).AddColumnModification(Condition(row.Change, i));
                row.Pinned[i] = false;
            }
        }
    }

    private ColumnModificationParameters Condition(RowChange change, int column)
    {
        IProperty property = change.Type.Columns[column].Property;
        var mapping = (RelationalTypeMapping)property.GetTypeMapping();
        object? stored = change.Before!.Values[column];

        // A flag has only two spellings, so it can stand in the SQL, which is cheaper than a parameter.
        return new(
            change.Type.Pins.TableColumns[column], stored, stored, property, mapping,
            read: false, write: false, key: false, condition: true, sensitiveLoggingEnabled: false)
        {
            GenerateParameterName = stored is bool && mapping.Converter is null ? null : _nextName,
        };
    }

    private sealed class Batch(ModificationCommandBatch inner, PinningBatchFactory factory) : ModificationCommandBatch
    {
        public override IReadOnlyList<IReadOnlyModificationCommand> ModificationCommands => inner.ModificationCommands;

        public override bool RequiresTransaction => inner.RequiresTransaction;

        public override bool AreMoreBatchesExpected => inner.AreMoreBatchesExpected;

        public override bool TryAddCommand(IReadOnlyModificationCommand modificationCommand)
        {
            factory.AddPins(modificationCommand);
            return inner.TryAddCommand(modificationCommand);
        }

        public override void Complete(bool moreBatchesExpected) => inner.Complete(moreBatchesExpected);

        public override void Execute(IRelationalConnection connection) => inner.Execute(connection);

        public override Task ExecuteAsync(IRelationalConnection connection, CancellationToken cancellationToken = default) =>
            inner.ExecuteAsync(connection, cancellationToken);
    }
}

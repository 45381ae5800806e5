using System.Globalization;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>Writes a row's pins and its inline check as conditions of its command, as concurrency tokens are.</summary>
internal sealed class PinConditions(ISqlGenerationHelper sql, ValueTraits database)
{
    private static readonly string[] CommonNames = [.. Enumerable.Range(0, 64).Select(Name)];

    private int _names;

    private Func<string> NextName => field ??= DrawName;

    /// <summary>For a command that a full batch hands on to the next one, with the pins that it already has.</summary>
    public static void Rename(IReadOnlyModificationCommand command)
    {
        foreach (IColumnModification earlier in command.ColumnModifications)
        {
            if (earlier.Entry is null)
            {
                earlier.ResetParameterNames();
            }
        }
    }

    /// <summary>Names are drawn as a batch writes its SQL, so each batch can start afresh.</summary>
    public void BeginBatch() => _names = 0;

    public void AddTo(INonTrackedModificationCommand command, PinnedRow row)
    {
        // EF Core makes its own conditions on first use, and makes none once another has been added.
        _ = command.ColumnModifications;
        foreach (PinColumn pin in row.Plan.Columns)
        {
            if (row.Pins.Contains(pin.Column))
            {
                AddPin(command, pin.InTable, pin.Column.Property, pin.Column.Type, row.Change.Before![pin.Column]);
            }
        }

        if (row.Members is { } members)
        {
            foreach ((MemberColumn pin, object? old) in members.Pins)
            {
                AddPin(command, pin.InTable, pin.Property, pin.Type, old);
            }
        }

        if (row.Check is { } check)
        {
            // EF Core begins every condition with a column and an equals sign. A key is always equal to itself.
            IColumn key = row.Plan.Table.PrimaryKey!.Columns[0];
            string rest = $"{sql.DelimitIdentifier(key.Name)} AND {check.Sql.Condition}";
            AddAsSql(command, key, () => rest);
        }
    }

    private static string Name(int number) => string.Create(CultureInfo.InvariantCulture, $"pin{number}");

    private static void AddAsSql(INonTrackedModificationCommand command, IColumn left, Func<string> right) =>
        command.AddColumnModification(
            new(left, right, right, property: null, LateSql.Instance,
                read: false, write: false, key: false, condition: true, sensitiveLoggingEnabled: false));

    private string DrawName()
    {
        int number = _names++;
        return number < CommonNames.Length ? CommonNames[number] : Name(number);
    }

    private void AddPin(
        INonTrackedModificationCommand command, IColumn column, IProperty property, ColumnType type, object? old)
    {
        // A flag has only two spellings, so it can stand in the SQL, which is cheaper than a parameter.
        bool isFlag = old is bool && type.Mapping.Converter is null;
        IColumnModification condition = command.AddColumnModification(
            new(column, old, old, property, type.Mapping,
                read: false, write: false, key: false, condition: true, sensitiveLoggingEnabled: false)
            {
                GenerateParameterName = isFlag ? null : NextName,
            });

        if (old is not null && type.IsText && database.ComparesTextAsBytes)
        {
            AddAsBytes(command, column, condition);
        }
    }

    /// <summary>It uses the pin's parameter again, since the text must stay out of the SQL, which is logged.</summary>
    private void AddAsBytes(INonTrackedModificationCommand command, IColumn column, IColumnModification pin) =>
        AddAsSql(
            command, column, () => database.AsBytes(sql.GenerateParameterNamePlaceholder(pin.OriginalParameterName!)));

    /// <summary>
    /// Writes SQL in the place of a literal. EF Core has no other way to put anything but a bare parameter there.
    /// </summary>
    private sealed class LateSql() : RelationalTypeMapping("pin", typeof(Func<string>))
    {
        public static LateSql Instance { get; } = new();

        protected override RelationalTypeMapping Clone(RelationalTypeMappingParameters parameters) => this;

        protected override string GenerateNonNullSqlLiteral(object value) => ((Func<string>)value)();
    }
}

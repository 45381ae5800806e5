using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Columns;

/// <summary>An object's mapped values as they were, to tell which have changed since.</summary>
internal sealed class StoredSnapshot(object row, ITypeBase type)
{
    private readonly (StoredField Field, object? Value)[] _before =
    [
        .. StoredField.Of(type).Select(field =>
            (field, field.ValueIn(row) is { } value ? field.Property.GetValueComparer().Snapshot(value) : null)),
    ];

    public IEnumerable<StoredField> Fields => _before.Select(known => known.Field);

    public IEnumerable<StoredField> Changed =>
        _before.Where(known => Differs(known.Field, known.Value)).Select(known => known.Field);

    private bool Differs(StoredField field, object? before) =>
        field.ValueIn(row) is var now
        && (now is null || before is null ? now != before : !field.Property.GetValueComparer().Equals(now, before));
}

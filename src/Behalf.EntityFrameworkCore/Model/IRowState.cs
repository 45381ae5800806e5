namespace Behalf.EntityFrameworkCore.Model;

/// <summary>One row's values at one moment.</summary>
internal interface IRowState
{
    ProtectedType Type { get; }

    object? this[Column column] { get; }

    string? TextOf(EmbeddedField field);
}

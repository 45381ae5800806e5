namespace Behalf;

/// <summary>A row as it was at one moment, rebuilt from its history.</summary>
/// <typeparam name="TRow">The row's type.</typeparam>
public sealed class PastRow<TRow>
    where TRow : class
{
    internal PastRow(TRow row, IReadOnlyList<string> unknown, bool existed) =>
        (Row, Unknown, Existed) = (row, unknown, existed);

    /// <summary>A new object that no context tracks. It has its owned members, and no related rows.</summary>
    public TRow Row { get; }

    /// <summary>
    /// The paths of the fields that are hidden from the reader, or that history cannot tell. In <see cref="Row"/> they
    /// hold null or zero, which means nothing.
    /// </summary>
    public IReadOnlyList<string> Unknown { get; }

    /// <summary>
    /// False before the row was created, when only its key is known, and after it was deleted, when
    /// <see cref="Row"/> has its last values.
    /// </summary>
    public bool Existed { get; }
}

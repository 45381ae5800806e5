namespace Behalf.EntityFrameworkCore.Saving.Pinned;

/// <summary>How far the short route gets with a row.</summary>
internal enum Standing
{
    Allowed,

    /// <summary>
    /// The tracker's old values may be those of a stub or a posted copy. The stored ones could allow it.
    /// </summary>
    NeedsStoredValues,

    NeedsLocks,
}

namespace Behalf;

/// <summary>One page of a row's history.</summary>
public sealed class HistoryPage
{
    internal HistoryPage(IReadOnlyList<HistoryEntry> items, long? next) => (Items, Next) = (items, next);

    /// <summary>The entries, newest first.</summary>
    public IReadOnlyList<HistoryEntry> Items { get; }

    /// <summary>The <c>before</c> parameter of the next page, or <see langword="null"/> if this is the last.</summary>
    public long? Next { get; }
}

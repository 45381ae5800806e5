using System.Collections.Concurrent;

namespace Dispatch.Soak;

public enum Outcome
{
    /// <summary>The request was cancelled or failed, so it may or may not have been stored.</summary>
    Unknown,
    Acknowledged,
    Refused,
}

/// <summary>One attempt to store a text that occurs nowhere else.</summary>
public sealed class Write(Employee author)
{
    public Employee Author => author;

    public string Text { get; } = author.NewText();

    public Outcome Outcome { get; set; }

    /// <summary>What became of its author's request to delete the row again, if there was one.</summary>
    public Outcome? Deletion { get; set; }
}

/// <summary>What the clients know they wrote, to hold against what the database says.</summary>
public sealed class Ledger
{
    private readonly ConcurrentDictionary<string, Write> _writes = new();

    public IEnumerable<Write> Writes => _writes.Values;

    /// <summary>A note on each delivery that has one, which nobody may change or delete from then on.</summary>
    public ConcurrentDictionary<Order, (string Path, Employee Author)> LastingNotes { get; } = new();

    public Write Begin(Employee author)
    {
        var write = new Write(author);
        return _writes[write.Text] = write;
    }

    public Write? Find(string text) => _writes.GetValueOrDefault(text);
}

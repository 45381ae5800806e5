using System.Collections.Concurrent;

namespace Dispatch.Soak;

public enum Fault
{
    ForeignData,
    WrongCredit,
    ChangeWithoutHistory,
    LostWrite,
    UnfinishedChain,
    MemoryGrowth,
    WrongAnswer,
    Unfinished,
}

/// <summary>Every violation that the checks have found.</summary>
public sealed class Findings
{
    private const int ExamplesShown = 5;

    private readonly ConcurrentDictionary<Fault, ConcurrentQueue<string>> _found = new();

    public IReadOnlyList<Fault> Faults => [.. _found.Keys.Order()];

    public void Add(Fault fault, string example) => _found.GetOrAdd(fault, _ => new()).Enqueue(example);

    public override string ToString() => string.Join(Environment.NewLine, Enum.GetValues<Fault>().SelectMany(Lines).Append(_found.IsEmpty ? "PASSED" : "FAILED"));

    private IEnumerable<string> Lines(Fault fault)
    {
        ConcurrentQueue<string> examples = _found.GetValueOrDefault(fault) ?? new();
        return examples.Take(ExamplesShown).Select(example => $"    {example}").Prepend($"{fault,-22}{examples.Count,7:N0}");
    }
}

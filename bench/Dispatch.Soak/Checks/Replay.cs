using System.Globalization;

namespace Dispatch.Soak;

/// <summary>Rebuilds one row from its history, and checks each entry on the way.</summary>
public sealed class Replay(string row, Ledger ledger, Findings findings)
{
    private static readonly string[] Steps = ["job DeliveryJobs.LookUpAddress", "job DeliveryJobs.PlanRoute", "job DeliveryJobs.WorkOutCost", "pass costing"];

    private readonly Dictionary<string, string?> _values = [];
    private readonly List<Write> _writes = [];
    private string? _request;
    private int _stepsDone;
    private bool _exists;

    public IReadOnlyList<Write> Writes => _writes;

    public void Apply(Entry entry)
    {
        if (entry.Changes.FirstOrDefault(change => change.Field is "Destination" or "Text")?.After is { } text)
        {
            Begin(entry, text);
        }
        else if (entry.Access != "delete")
        {
            // Each job runs once, in order, under the request that began it. One that changes nothing leaves no entry.
            int steps = entry.Trail.Length - 1;
            bool isNext = steps > _stepsDone && entry.Trail.SequenceEqual([_request, .. Steps.Take(steps)]);
            Expect(isNext, Fault.WrongCredit, $"entry {entry.Id} has the trail {string.Join(", ", entry.Trail)}");
            _stepsDone = steps;
        }

        Employee? author = _writes.LastOrDefault()?.Author;
        Expect(entry.Actor == $"{author}", Fault.WrongCredit, $"entry {entry.Id} credits {entry.Actor} with the work of {author}");

        // An update's entry leaves out its own stamps.
        foreach (Change change in entry.Changes.Where(change => change.Field is not ("UpdatedAt" or "UpdatedById")))
        {
            Expect(Same(change.Field, change.Before), Fault.ChangeWithoutHistory, $"{change.Field} had changed before entry {entry.Id}");
            _values[change.Field] = change.After;
        }

        _exists = entry.Access != "delete";
    }

    /// <summary>Compares the result with the stored row, which is null if there is none.</summary>
    public void CompareWith(Dictionary<string, string?>? stored)
    {
        Expect(_exists == stored is not null, Fault.ChangeWithoutHistory, "it was created or deleted without an entry");
        Outcome? deletion = _writes.FirstOrDefault()?.Deletion;
        Expect(stored is null ? deletion is not null : deletion != Outcome.Acknowledged, Fault.LostWrite, stored is null ? "nobody deleted it" : "its deletion was lost");
        if (stored is null)
        {
            return;
        }

        foreach ((string field, string? value) in stored.Where(column => column.Key is not ("Row" or "NextStep" or "UpdatedById")))
        {
            Expect(Same(field, value), Fault.ChangeWithoutHistory, $"{field} is {value}, but history says {_values.GetValueOrDefault(field)}");
        }

        if (stored.TryGetValue("Author", out string? author))
        {
            Expect(_writes.TrueForAll(write => write.Author.User == author), Fault.ForeignData, "someone other than its author wrote to it");
        }

        if (stored.TryGetValue("Destination", out string? destination))
        {
            (string? street, string? city) = (stored["Address.Street"], stored["Address.City"]);
            bool isPlanned = stored["NextStep"] is null && destination == $"{street}, {city}" && stored["Route"] == $"Depot → {city} → {street}";
            Expect(isPlanned, Fault.UnfinishedChain, "its jobs did not finish");
            Expect(stored["UpdatedById"] == $"{_writes.LastOrDefault()?.Author.Id}", Fault.WrongCredit, "its stamp names someone else");
            Expect(_writes.TrueForAll(write => $"{write.Author.Firm}" == stored["FirmId"]), Fault.ForeignData, "another firm wrote to it");
        }
    }

    private void Begin(Entry entry, string text)
    {
        (_request, _stepsDone) = (entry.Trail.FirstOrDefault(), 0);
        Write? write = ledger.Find(text);
        Expect(write is not null && entry.Trail.Length == 1 && !_writes.Contains(write), Fault.WrongCredit, $"entry {entry.Id} matches no request");
        Expect(write?.Outcome != Outcome.Refused, Fault.WrongAnswer, $"entry {entry.Id} holds a write that was refused");
        if (write is not null)
        {
            _writes.Add(write);
        }
    }

    private bool Same(string field, string? value) => _values.GetValueOrDefault(field) is var known && (field == "Cost" && known is not null && value is not null
        ? decimal.Parse(known, CultureInfo.InvariantCulture) == decimal.Parse(value, CultureInfo.InvariantCulture)
        : known == value);

    private void Expect(bool holds, Fault fault, string otherwise)
    {
        if (!holds)
        {
            findings.Add(fault, $"{row}: {otherwise}.");
        }
    }
}

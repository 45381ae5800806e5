using System.Globalization;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>The entries of one row from a creation to a deletion, as far as history has them.</summary>
internal sealed class Life
{
    private Life(Life? restored) => First = restored?.First ?? this;

    /// <summary>Oldest first.</summary>
    public List<HistoryRecord> Entries { get; } = [];

    public HistoryRecord Last => Entries[^1];

    public bool IsOver => Last.Remains is not null;

    /// <summary>
    /// The step in the trail of a creation that brings this row back. It tells a restored row from another that took
    /// over its key, and is a stored format.
    /// </summary>
    public string RestoreStep => string.Create(CultureInfo.InvariantCulture, $"restore of entry {Last.Id}");

    private Life First { get; }

    /// <summary>Divides the entries of one key, oldest first, among the rows that have had it.</summary>
    public static List<Life> Of(IEnumerable<HistoryRecord> entries)
    {
        List<Life> lives = [];
        foreach (HistoryRecord record in entries)
        {
            if (lives.Count == 0 || record.Access == Access.Create.Name || lives[^1].IsOver)
            {
                IReadOnlyList<string> steps = StoredTrail.Of(record).Steps;
                lives.Add(new(lives.FindLast(earlier => steps.Contains(earlier.RestoreStep))));
            }

            lives[^1].Entries.Add(record);
        }

        return lives;
    }

    public bool IsOfSameRowAs(Life other) => First == other.First;
}

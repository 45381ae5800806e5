namespace Dispatch.Soak;

/// <summary>Holds the ledger, the history and the rows against each other, once the jobs are done.</summary>
public static class Audit
{
    /// <summary>Adds what it finds, and says how much it looked at.</summary>
    public static string Run(Stored stored, Ledger ledger, Findings findings)
    {
        ILookup<string, Entry> histories = stored.History.ToLookup(entry => entry.Row);
        HashSet<Write> recorded = [];
        foreach (string row in stored.Rows.Keys.Union(histories.Select(history => history.Key)))
        {
            var replay = new Replay(row, ledger, findings);
            foreach (Entry entry in histories[row])
            {
                replay.Apply(entry);
            }

            replay.CompareWith(stored.Rows.GetValueOrDefault(row));
            recorded.UnionWith(replay.Writes);
        }

        Write[] acknowledged = [.. ledger.Writes.Where(write => write.Outcome == Outcome.Acknowledged)];
        foreach (Write lost in acknowledged.Except(recorded))
        {
            findings.Add(Fault.LostWrite, $"\"{lost.Text}\" was acknowledged, and is in no history entry.");
        }

        Write[] unknown = [.. ledger.Writes.Where(write => write.Outcome == Outcome.Unknown)];
        return $"{stored.History.Count:N0} history entries of {histories.Count:N0} rows, {acknowledged.Length:N0} acknowledged writes, "
            + $"{unknown.Length:N0} unanswered writes of which {unknown.Count(recorded.Contains):N0} were stored";
    }
}

namespace Behalf.Agreement.Tests.Generated;

/// <summary>Guesses the rows after a write, without a database. That serves to choose writes, never to judge them.</summary>
internal static class Forecast
{
    public static World After(Write write, World before, RuleBook book)
    {
        List<RowState> rows = [.. before.Rows];
        foreach (Step step in write.Steps)
        {
            RowState? stored = before.Find(step.Kind, step.Id);
            if (step.Act == Act.Delete)
            {
                rows.RemoveAll(before.WithDescendants(stored!).Contains);
                continue;
            }

            rows.RemoveAll(row => row.Is(stored));
            rows.Add(Written(step, step.Act == Act.Update ? stored : null, before.Mapping));
        }

        World after = before.With(rows);
        new Corrections(book, write, before, after, DateTime.UnixEpoch).Make();
        return after;
    }

    private static RowState Written(Step step, RowState? stored, Mapping mapping)
    {
        Dictionary<string, object?> values = stored is null
            ? new() { ["Id"] = step.Id, ["Size"] = 0, ["Stage"] = Stage.Draft, ["Price"] = 0m }
            : new(stored.Values);
        IEnumerable<KeyValuePair<string, object?>> parent =
            step.ParentId is { } id ? mapping.KeyIn(mapping.ForeignKeyFields(step.Kind), id) : [];
        foreach ((string field, object? value) in mapping.KeyIn(mapping.KeyFields, step.Id).Concat(step.Values).Concat(parent))
        {
            values[field] = value;
        }

        return new(stored?.Type ?? step.Type, values);
    }
}

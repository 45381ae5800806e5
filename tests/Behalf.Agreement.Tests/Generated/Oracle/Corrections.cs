namespace Behalf.Agreement.Tests.Generated;

internal sealed record Correction(RowState Row, string Field, object? Value);

/// <summary>
/// Where Behalf is meant to store something other than plain EF Core does: in stamps, and in hidden fields.
/// </summary>
internal sealed class Corrections(RuleBook book, Write write, World before, World after, DateTime now)
{
    private readonly List<Correction> _made = [];

    /// <summary>
    /// The hidden columns that a posted copy leaves at their default, and that therefore keep their values.
    /// </summary>
    public static IEnumerable<string> BlankedHiddenFields(RuleBook book, Caller caller, Step step, World before)
    {
        if (step is not { Act: Act.Update, Way: Way.Posted })
        {
            return [];
        }

        var stored = new Place(before.Find(step.Kind, step.Id), before);
        return step.Values.Keys.Where(field => step.Values[field] is null && stored.Row![field] is not null
            && !new Evaluator(book, caller).AllowsField(Verb.ReadableIf, field, stored));
    }

    /// <summary>Corrects the rows after the write, and returns what it changed.</summary>
    public List<Correction> Make()
    {
        foreach (Step step in write.Steps.Where(step => step.Act != Act.Delete))
        {
            RowState row = after.Find(step.Kind, step.Id)
                ?? throw new InvalidOperationException($"Plain EF Core lost the row of {step}.");
            RowState? stored = step.Act == Act.Create ? null : before.Find(step.Kind, step.Id);
            foreach (string field in BlankedHiddenFields(book, write.Caller, step, before))
            {
                Set(row, field, stored![field]);
            }

            if (book.Stamps(row.Type))
            {
                Stamp(step, row, stored);
            }
        }

        return _made;
    }

    private void Stamp(Step step, RowState row, RowState? stored)
    {
        // A single statement stamps each row that it reaches.
        bool changes = stored is null || write.Bulk is { IsOneStatement: true } || row.FieldsUnlike(stored).Except(Fields.Stamps).Any();
        if (write.Caller.IsSystem)
        {
            // As system, supplied values stay, and a posted copy supplies them all.
            if (changes && step.Way != Way.Posted)
            {
                Set(row, "UpdatedAt", now);
            }

            return;
        }

        int? me = write.Caller.Member?.Id;
        Set(row, "CreatedBy", stored is null ? me : stored["CreatedBy"]);
        Set(row, "UpdatedBy", changes ? me : stored!["UpdatedBy"]);
        Set(row, "UpdatedAt", changes ? now : stored!["UpdatedAt"]);
    }

    private void Set(RowState row, string field, object? value)
    {
        if (!Fields.Same(row[field], value))
        {
            row.Values[field] = value;
            _made.Add(new(row, field, value));
        }
    }
}

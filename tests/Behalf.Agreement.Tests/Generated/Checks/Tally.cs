namespace Behalf.Agreement.Tests.Generated;

/// <summary>What a run has covered. Each write is made by two hosts, and so counts as two saves.</summary>
internal sealed class Tally
{
    private readonly Dictionary<Expectation, int> _expected =
        Enum.GetValues<Expectation>().ToDictionary(kind => kind, _ => 0);

    private readonly Dictionary<Form, Decided> _decided = Enum.GetValues<Form>().ToDictionary(form => form, _ => new Decided());

    public int Models { get; set; }

    public int Writes => _expected.Values.Sum();

    /// <summary>The SaveChanges calls on protected rows that landed, for anyone but system.</summary>
    public int Checked { get; private set; }

    /// <summary>Those of them for which the ordinary host sent fewer queries than the one that always locks.</summary>
    public int Short { get; private set; }

    public int BulkStatements { get; private set; }

    /// <summary>The entries of parts that their parent's history has shown.</summary>
    public int PartEntries { get; private set; }

    /// <summary>Those of them whose part had been deleted or moved away.</summary>
    public int FormerPartEntries { get; private set; }

    public Decided this[Form form] => _decided[form];

    public int this[Expectation expectation] => _expected[expectation];

    public void Count(Expectation expectation) => _expected[expectation]++;

    public void CountChecked(bool wasShort)
    {
        Checked++;
        Short += wasShort ? 1 : 0;
    }

    public void CountBulkStatement() => BulkStatements++;

    public void CountPartEntry(bool hasLeft)
    {
        PartEntries++;
        FormerPartEntries += hasLeft ? 1 : 0;
    }

    public override string ToString() =>
        $"{2 * Writes} saves on {Models} models. Writes by expectation: {string.Join(' ', _expected)}. "
        + $"Of {Checked} checked saves that landed, all took the locked route on one host, "
        + $"and {Short} the short route on the other. "
        + $"{BulkStatements} bulk statements landed. "
        + $"Parents showed {PartEntries} entries of parts, {FormerPartEntries} of them of former parts."
        + string.Concat(_decided.Select(form => $"\n{form.Key} {form.Value}"));
}

/// <summary>The writes that would have ended otherwise, had one form come out the other way.</summary>
internal sealed class Decided
{
    public int LetIn { get; private set; }

    public int KeptOut { get; private set; }

    /// <summary>Those of either that had an attached object, whose values prove nothing.</summary>
    public int Attached { get; private set; }

    public void Count(bool letIn, Write write)
    {
        LetIn += letIn ? 1 : 0;
        KeptOut += letIn ? 0 : 1;
        Attached += write.Steps.Any(step => step is { Act: not Act.Create, Way: Way.Stub or Way.Forged or Way.Posted }) ? 1 : 0;
    }

    public override string ToString() => $"let in {LetIn} and kept out {KeptOut}, {Attached} with attached objects.";
}

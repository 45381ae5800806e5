using Behalf.Conditions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Storage;

namespace Behalf.EntityFrameworkCore.Dialects;

/// <summary>What the SQL of rules must allow for on one database.</summary>
internal sealed record QueryTraits
{
    private const Departures OfAll = Departures.OrdersTextByCode | Departures.RoundsDecimalsAway
        | Departures.WidensFloatConstants | Departures.CalculatesInDoubles;

    public static QueryTraits Unknown { get; } = new();

    // SQLite takes a list as JSON, which spells a time of day otherwise than a column does.
    public static QueryTraits Sqlite { get; } = new()
    {
        LikeIgnoresCase = true,
        ComparesDecimalsAsText = true,
        TakesListAsOneParameter = true,
        TypesThatListsMisspell = [typeof(TimeOnly), typeof(TimeSpan)],
        Departures = OfAll | Departures.CasesOnlyAscii | Departures.TrimsOnlySpaces | Departures.CountsCodePoints
            | Departures.RoundsDoublesAway | Departures.MonthsRunOver | Departures.ComparesOffsets
            | Departures.WidensFloatParameters | Departures.CapitalizesGuids | Departures.MisspellsTimeOfDay,
    };

    // A database that was created with the C locale knows the case of ASCII letters alone.
    public static QueryTraits Postgres { get; } = new()
    {
        TakesListAsOneParameter = true,
        Departures = OfAll | Departures.CasesOnlyAscii | Departures.TrimsOnlyBlanks | Departures.CountsCodePoints
            | Departures.CastRounds | Departures.CutsTimeToDate | Departures.MatchesAsPosix,
    };

    public static QueryTraits MariaDb { get; } = new()
    {
        DivisionKeepsFraction = true,
        DeleteCannotReadItsTable = true,
        CannotSearchJsonArrays = true,
        Departures = OfAll | Departures.TrimsOnlySpaces | Departures.CountsCodePoints | Departures.OrdersTextLoosely
            | Departures.CastRounds | Departures.AddsWholeUnits | Departures.TimesRunOver
            | Departures.WidensFloatParameters,
    };

    // As one parameter, a list of any length stays within the 2,100 that a statement may have.
    public static QueryTraits SqlServer { get; } = new()
    {
        WiderType = SqlServerWideTypes.For,
        TakesListAsOneParameter = true,
        Departures = OfAll | Departures.TrimsOnlySpaces | Departures.CountsCodePoints | Departures.OrdersTextLoosely
            | Departures.RoundsDoublesAway | Departures.ConvertCuts | Departures.AddsWholeUnits
            | Departures.CapitalizesGuids | Departures.OrdersGuidsFromEnd | Departures.CutsTimeToDate,
    };

    /// <summary>The first part of each namespace, beside .NET's own, whose methods some provider translates.</summary>
    public static string[] FunctionNamespaces { get; } = ["Npgsql"];

    /// <summary>Where a check in memory must allow for another answer.</summary>
    public Departures Departures { get; private init; } = Departures.Any;

    /// <summary>
    /// Whether LIKE, which StartsWith and EndsWith become, ignores letter case whatever the collation.
    /// </summary>
    public bool LikeIgnoresCase { get; private init; }

    /// <summary>Whether <c>=</c> takes a decimal as text, so that 1 differs from the 1.0 that a column holds.</summary>
    public bool ComparesDecimalsAsText { get; private init; }

    /// <summary>Whether 5 / 2 is 2.5.</summary>
    public bool DivisionKeepsFraction { get; private init; }

    /// <summary>
    /// Whether a DELETE may read its own table only through a derived table, which the database copies first.
    /// </summary>
    public bool DeleteCannotReadItsTable { get; private init; }

    /// <summary>
    /// Whether the provider writes invalid SQL for a search of a JSON array, whenever EF Core renames its alias.
    /// </summary>
    public bool CannotSearchJsonArrays { get; private init; }

    /// <summary>
    /// Where a value is cut to the type of the operand that it meets, the type to take instead. It is given the
    /// operand's type, and whether that is a column's.
    /// </summary>
    public Func<RelationalTypeMapping, bool, string?>? WiderType { get; private init; }

    private bool TakesListAsOneParameter { get; init; }

    private Type[] TypesThatListsMisspell { get; init; } = [];

    /// <summary>How a rule passes a list of the actor's, whatever the context does with the app's own lists.</summary>
    /// <remarks>As one parameter, a list leaves the SQL the same for any length.</remarks>
    public ParameterTranslationMode ListMode(Type item) =>
        TakesListAsOneParameter && !TypesThatListsMisspell.Contains(item.WithoutNull())
            ? ParameterTranslationMode.Parameter
            : ParameterTranslationMode.MultipleParameters;
}

using System.Text.RegularExpressions;

namespace Behalf.EntityFrameworkCore.History.Erasure;

/// <summary>Takes one user out of history entries.</summary>
internal sealed class Person(string user)
{
    /// <summary>The columns that <see cref="EraseFrom"/> changes.</summary>
    public static readonly string[] Columns =
    [
        nameof(HistoryRecord.ActorUser), nameof(HistoryRecord.ActorProfile), nameof(HistoryRecord.ActorTenant),
        nameof(HistoryRecord.SystemReason), nameof(HistoryRecord.Trail), nameof(HistoryRecord.TraceId),
    ];

    /// <summary>The columns that the erasure of another person in the same entry would change.</summary>
    public static readonly string[] NamingColumns = [nameof(HistoryRecord.ActorUser), nameof(HistoryRecord.Trail)];

    private const string Mask = FieldDifferences.Mask;

    private readonly Regex _asWord = new(
        $@"(?<![\p{{L}}\p{{N}}])({Regex.Escape(user)}|{Regex.Escape(Uri.EscapeDataString(user))})(?![\p{{L}}\p{{N}}])");

    public bool IsIn(HistoryRecord record)
    {
        (_, string? impersonator, ActorKey? origin) = StoredTrail.Of(record);
        return user != Mask
            && new[] { record.ActorUser, impersonator, origin?.User, origin?.Impersonator }.Contains(user);
    }

    /// <summary>
    /// The id also goes from the trail and the reason, as in a path. The trace would lead to it in the logs.
    /// </summary>
    public void EraseFrom(HistoryRecord record)
    {
        (IReadOnlyList<string> steps, string? impersonator, ActorKey? origin) = StoredTrail.Of(record);
        if (record.ActorUser == user)
        {
            (record.ActorUser, record.ActorProfile, record.ActorTenant) = (Mask, null, null);
        }

        if (origin is not null)
        {
            origin = (origin.User == user ? new(Mask) : origin) with { Impersonator = Erased(origin.Impersonator) };
        }

        string[] erasedSteps = [.. steps.Select(step => _asWord.Replace(step, Mask))];
        record.Trail = new StoredTrail(erasedSteps, Erased(impersonator), origin).ToText();
        record.SystemReason = record.SystemReason is { } reason ? _asWord.Replace(reason, Mask) : null;
        record.TraceId = null;
    }

    private string? Erased(string? name) => name == user ? Mask : name;
}

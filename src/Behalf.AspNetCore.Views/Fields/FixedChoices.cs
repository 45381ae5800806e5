using System.Globalization;

namespace Behalf.AspNetCore.Views.Fields;

/// <summary>The options of a type that has few values.</summary>
internal static class FixedChoices
{
    /// <summary>Null for any other type. Of flags it gives the single ones.</summary>
    public static Choice[]? Of(Type type, PageKit kit)
    {
        if (type == typeof(bool))
        {
            return [new("true", kit.Words["Yes"]), new("false", kit.Words["No"])];
        }

        bool isFlags = type.IsDefined(typeof(FlagsAttribute), inherit: false);
        return !type.IsEnum
            ? null
            :
            [
                .. Enum.GetValues(type).Cast<Enum>().Distinct()
                    .Where(value =>
                        !isFlags || Int128.IsPow2(Int128.Parse(value.ToString("D"), CultureInfo.InvariantCulture)))
                    .Select(value => new Choice(value.ToString(), kit.Names.Of(value))),
            ];
    }
}

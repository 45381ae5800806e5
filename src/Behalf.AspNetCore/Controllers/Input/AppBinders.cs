using System.Globalization;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.ModelBinding.Binders;
using Microsoft.Extensions.Primitives;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>Gives a form's field to the model binder that the app has for it, by an attribute or a provider.</summary>
internal static class AppBinders
{
    private static readonly ConditionalWeakTable<InputField, StrongBox<IModelBinder?>> ByField = [];

    /// <summary>Null where the app has no binder, or its binder has nothing to say.</summary>
    public static async Task<ReadValue?> BindAsync(
        ControllerBase controller, InputField field, string[] texts, CultureInfo culture)
    {
        ModelMetadata member = field.MetadataIn(controller.MetadataProvider);
        if (ByField.GetValue(field, _ => new(Find(controller.ModelBinderFactory, member))).Value is not { } binder)
        {
            return null;
        }

        var form = new FormCollection(new Dictionary<string, StringValues> { [field.Path] = texts });
        ModelBindingContext context = DefaultModelBindingContext.CreateBindingContext(
            controller.ControllerContext,
            new FormValueProvider(BindingSource.Form, form, culture),
            member,
            null,
            field.Path);
        context.ModelState = new();
        await binder.BindModelAsync(context);
        ModelError? error = context.ModelState.Values.SelectMany(entry => entry.Errors).FirstOrDefault();
        if (error is { ErrorMessage.Length: > 0 })
        {
            return new InputProblem("{1}", error.ErrorMessage);
        }

        if (!context.Result.IsModelSet)
        {
            return null;
        }

        return context.Result.Model is { } value ? new ReadValue(value) : field.Blank();
    }

    private static IModelBinder? Find(IModelBinderFactory factory, ModelMetadata member)
    {
        try
        {
            IModelBinder binder =
                factory.CreateBinder(new() { Metadata = member, BindingInfo = BindingInfo.GetBindingInfo([], member) });
            bool isBuiltIn = binder is not BinderTypeModelBinder
                && binder.GetType().Assembly == typeof(BinderTypeModelBinder).Assembly;
            return isBuiltIn ? null : binder;
        }
        catch (InvalidOperationException)
        {
            // MVC has no binder for the type.
            return null;
        }
    }
}
